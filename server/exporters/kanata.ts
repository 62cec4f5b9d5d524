import { createWriteStream } from 'node:fs';
import { pipeline } from 'node:stream/promises';
import { hex } from '../../analysis/vocabulary/bits.ts';
import type { Trace } from '../../analysis/vocabulary/tables.ts';
import { loadLoads, streamTrace } from '../store/load-trace.ts';
import type { StoredRun } from '../store/manifest.ts';

const STAGE_NAMES = [
  ['decode', 'Dc'],
  ['dispatch', 'Ds'],
  ['issue', 'Is'],
  ['complete', 'Wb'],
] as const;
const ROWS_PER_WRITE = 1024;

/** A tab or a line end would begin another field or command. Konata shows `\n` as a line break. */
const escaped = (text: string): string => text.replace(/\r?\n/g, '\\n').replace(/\p{Cc}/gu, ' ');

/** A trace has a row for each instruction, and a Kanata log is in the order of time. */
class Timeline {
  private readonly commands = new Map<number, string>();
  private clock: number | null = null;

  add(cycle: number, command: string): void {
    const due = Math.max(cycle, this.clock ?? cycle);
    this.commands.set(due, `${this.commands.get(due) ?? ''}${command}\n`);
  }

  /** Takes out the commands before a cycle. */
  takeBefore(limit: number): string {
    let text = '';
    for (const cycle of [...this.commands.keys()]
      .filter((due) => due < limit)
      .sort((a, b) => a - b)) {
      if (this.clock === null) text += `C=\t${cycle}\n`;
      else if (cycle > this.clock) text += `C\t${cycle - this.clock}\n`;
      text += this.commands.get(cycle);
      this.commands.delete(cycle);
      this.clock = cycle;
    }
    return text;
  }
}

function addInstruction(
  timeline: Timeline,
  trace: Trace,
  row: number,
  id: number,
  missedAt?: number,
): void {
  const pc = trace.pc[row];
  const label = Number.isNaN(pc)
    ? trace.text[row]
    : `${pc.toString(16).padStart(8, '0')}: ${trace.text[row]}`;
  const address = trace.address[row] >= 0 ? `address ${hex(trace.address[row])}` : '';
  const notes = [address, trace.detail?.[row]].filter(Boolean).join('\n');
  let cycle = trace.fetch[row] || 0;
  timeline.add(
    cycle,
    `I\t${id}\t${trace.id[row]}\t0\nL\t${id}\t0\t${escaped(label)}\nS\t${id}\t0\tF`,
  );
  for (const [stage, name] of STAGE_NAMES) {
    if (Number.isNaN(trace[stage][row])) continue;
    cycle = Math.max(cycle, trace[stage][row]);
    timeline.add(cycle, `S\t${id}\t0\t${name}`);
    if (stage === 'issue' && missedAt !== undefined) {
      timeline.add(Math.max(cycle, missedAt), `L\t${id}\t2\tD$-miss`);
    }
  }
  cycle = Math.max(cycle, trace.end[row] || 0);
  if (notes) timeline.add(cycle, `L\t${id}\t1\t${escaped(notes)}`);
  timeline.add(cycle, `R\t${id}\t${trace.sequence[row]}\t${trace.flushed[row]}`);
}

async function* linesOf(run: StoredRun, benchmark: string): AsyncGenerator<string> {
  const timeline = new Timeline();
  let id = 0;
  yield 'Kanata\t0004\n';
  for await (const trace of streamTrace(run, benchmark)) {
    const loads = await loadLoads(run, benchmark, {
      first: trace.sequence[0],
      last: trace.sequence.at(-1),
    });
    const misses = new Map(Array.from(loads.sequence, (sequence, i) => [sequence, loads.issue[i]]));
    for (let row = 0; row < trace.id.length; row++) {
      if (id % ROWS_PER_WRITE === 0) yield timeline.takeBefore(trace.fetch[row]);
      addInstruction(
        timeline,
        trace,
        row,
        id++,
        trace.flushed[row] ? undefined : misses.get(trace.sequence[row]),
      );
    }
  }
  yield timeline.takeBefore(Number.POSITIVE_INFINITY);
}

/** Writes a benchmark's trace as a log that the Konata viewer opens. */
export function writeKanata(run: StoredRun, benchmark: string, path: string): Promise<void> {
  return pipeline(linesOf(run, benchmark), createWriteStream(path));
}
