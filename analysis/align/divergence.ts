import { hexOf } from '../compare/words.ts';
import type { Sides } from '../vocabulary/sides.ts';
import type { Trace } from '../vocabulary/tables.ts';
import type { Region } from './region.ts';
import type { Divergence } from './types.ts';

export type Commits = Pick<Trace, 'sequence' | 'flushed' | 'pc' | 'end' | 'text'>;
type Chunks = AsyncIterable<Commits> | Iterable<Commits>;

/** Steps through the committed instructions of a trace that comes in chunks. */
class Cursor {
  sequence = -1;
  pc = 0;
  text = '';
  /** The cycles since the commit before. */
  step = Number.NaN;
  private end = Number.NaN;
  private chunk: Commits | null = null;
  private row = 0;
  private readonly chunks: AsyncGenerator<Commits>;

  constructor(
    chunks: Chunks,
    private readonly shift: number,
  ) {
    this.chunks = (async function* () {
      yield* chunks;
    })();
  }

  /** False where the chunk ends first. Kept apart from `refill`, since a promise per row is slow. */
  seek(sequence: number): boolean {
    const { chunk } = this;
    while (this.sequence < sequence) {
      if (!chunk || this.row === chunk.pc.length) return false;
      const row = this.row++;
      if (chunk.flushed[row]) continue;
      this.sequence = chunk.sequence[row] + this.shift;
      this.pc = chunk.pc[row];
      this.text = chunk.text[row];
      this.step = chunk.end[row] - this.end;
      this.end = chunk.end[row];
    }
    return true;
  }

  async refill(): Promise<boolean> {
    const next = await this.chunks.next();
    this.chunk = next.done ? null : next.value;
    this.row = 0;
    return !next.done;
  }

  async close(): Promise<void> {
    await this.chunks.return(undefined);
  }
}

/** Walks two traces together until their paths part, or the region ends. */
export async function findDivergence(traces: Sides<Chunks>, region: Region): Promise<Divergence> {
  const reference = new Cursor(traces.reference, region.shift);
  const candidate = new Cursor(traces.candidate, 0);
  const found: Divergence = { compared: 0, path: null, timing: null };
  let instruction = region.first;
  while (instruction <= region.last && !found.path) {
    const behind = reference.seek(instruction)
      ? candidate.seek(instruction)
        ? null
        : candidate
      : reference;
    if (behind) {
      if (await behind.refill()) continue;
      break;
    }
    if (reference.sequence !== instruction || candidate.sequence !== instruction) {
      instruction = Math.max(reference.sequence, candidate.sequence);
      continue;
    }
    // Written so that an unknown PC or time, which is NaN, parts nothing.
    if (Math.abs(reference.pc - candidate.pc) > 0) {
      found.path = {
        instruction,
        pc: { reference: hexOf(reference.pc), candidate: hexOf(candidate.pc) },
      };
    } else if (
      !found.timing &&
      found.compared > 0 &&
      Math.abs(reference.step - candidate.step) > 0
    ) {
      const cycles = { reference: reference.step, candidate: candidate.step };
      found.timing = { instruction, pc: hexOf(candidate.pc), text: candidate.text, cycles };
    }
    found.compared++;
    instruction++;
  }
  await Promise.all([reference.close(), candidate.close()]);
  return found;
}
