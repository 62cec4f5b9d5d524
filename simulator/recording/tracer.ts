import type { Loads, Trace, TraceChunk } from '../../analysis/vocabulary/tables.ts';
import { Kind } from '../isa/kinds.ts';
import type { Executed } from '../machine/executed.ts';
import { FillLog } from './fill-log.ts';
import type { Listing } from './listing.ts';
import { Rows } from './rows.ts';

/** Few enough for a chunk to stay in the host's cache. */
const enum Chunk {
  Shift = 13,
  Rows = 1 << Shift,
}

/** When an instruction entered each stage, or `NEVER`. */
export interface StageTimes {
  fetchedAt: number;
  dispatchedAt: number;
  issuedAt: number;
  doneAt: number;
}

function emptyTrace(): Trace {
  const column = (): Float64Array => new Float64Array(Chunk.Rows);
  return {
    id: column(),
    sequence: column(),
    flushed: new Uint8Array(Chunk.Rows),
    pc: column(),
    address: column(),
    text: new Array(Chunk.Rows).fill(''),
    fetch: column(),
    decode: column(),
    dispatch: column(),
    issue: column(),
    complete: column(),
    end: column(),
  };
}

function firstRows(table: Trace, rows: number): Trace {
  const columns = Object.entries(table).map(([name, column]) => [name, column.slice(0, rows)]);
  return Object.fromEntries(columns);
}

/** Puts instructions, which end out of order, back in fetch order, and streams them in chunks. */
export class Tracer {
  readonly fills = new FillLog();
  /** The chunks from `firstId` on. One that has been emitted goes to the end, to be filled again. */
  private readonly chunks: { table: Trace; rows: number }[] = [];
  private firstId = 0;
  private readonly loads = new Rows<keyof Loads>(['sequence', 'pc', 'issue', 'response', 'level']);

  constructor(
    private readonly listing: Listing,
    /** Cycles from fetch to decode. */
    private readonly decodeDepth: number,
    private readonly emit: (chunk: TraceChunk) => void,
  ) {}

  /** Ids count from 0, and each comes once. `end` is the cycle of the commit or flush. */
  add(
    id: number,
    sequence: number,
    isFlushed: boolean,
    instruction: Executed,
    times: StageTimes,
    end: number,
  ): void {
    const { chunks } = this;
    const index = (id - this.firstId) >> Chunk.Shift;
    while (chunks.length <= index) chunks.push({ table: emptyTrace(), rows: 0 });
    const chunk = chunks[index];
    const { table } = chunk;
    const row = id & (Chunk.Rows - 1);
    const { kind, pc } = instruction;
    table.id[row] = id;
    table.sequence[row] = sequence;
    table.flushed[row] = isFlushed ? 1 : 0;
    table.pc[row] = this.listing.addressOf(pc);
    table.address[row] =
      kind >= Kind.Load && kind <= Kind.CacheBlock ? instruction.address >>> 0 : Number.NaN;
    table.text[row] = this.listing.textAt(pc, instruction.encoding);
    table.fetch[row] = ifBy(times.fetchedAt, end);
    table.decode[row] = ifBy(times.fetchedAt + this.decodeDepth, end);
    table.dispatch[row] = ifBy(times.dispatchedAt, end);
    table.issue[row] = ifBy(times.issuedAt, end);
    table.complete[row] = ifBy(times.doneAt, end);
    table.end[row] = end;
    if (!isFlushed) this.fills.sequence = sequence + 1;
    chunk.rows++;
    while (chunks[0].rows === Chunk.Rows) this.emitFirst();
  }

  /** A committed load that the L1 did not serve. */
  addLoad(sequence: number, pc: number, issue: number, response: number, level: number): void {
    this.loads.add(sequence, this.listing.addressOf(pc), issue, response, level);
  }

  finish(): void {
    if (this.chunks[0]?.rows > 0) this.emitFirst();
  }

  private emitFirst(): void {
    const [{ table, rows }] = this.chunks.splice(0, 1);
    const loads = this.loads.take();
    this.firstId += Chunk.Rows;
    this.emit({
      instructions: rows === Chunk.Rows ? table : firstRows(table, rows),
      fills: this.fills.take(),
      loads: { ...loads, level: new Uint8Array(loads.level) },
    });
    this.chunks.push({ table, rows: 0 });
  }
}

const ifBy = (time: number, end: number): number => (time <= end ? time : Number.NaN);
