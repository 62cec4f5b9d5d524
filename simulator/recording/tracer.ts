import {
  type Loads,
  TRACE_STAGES,
  type Trace,
  type TraceChunk,
} from '../../analysis/vocabulary/tables.ts';
import { Kind } from '../isa/kinds.ts';
import type { Executed } from '../machine/executed.ts';
import { FillLog } from './fill-log.ts';
import type { Listing } from './listing.ts';

const CHUNK_ROWS = 1 << 15;

/** When an instruction entered each stage, or `NEVER`. */
export interface StageTimes {
  fetchedAt: number;
  dispatchedAt: number;
  issuedAt: number;
  doneAt: number;
}

function emptyTrace(): Trace {
  const column = (): Float64Array => new Float64Array(CHUNK_ROWS);
  const stages = Object.fromEntries(TRACE_STAGES.map((stage) => [stage, column()]));
  return {
    ...(stages as Pick<Trace, (typeof TRACE_STAGES)[number]>),
    id: column(),
    sequence: column(),
    flushed: new Uint8Array(CHUNK_ROWS),
    pc: column(),
    address: column(),
    text: new Array(CHUNK_ROWS),
  };
}

function firstRows<Table extends Trace | Loads>(table: Table, rows: number): Table {
  const columns = Object.entries(table).map(([name, column]) => [name, column.slice(0, rows)]);
  return Object.fromEntries(columns);
}

/** Puts instructions, which end out of order, back in fetch order, and streams them in chunks. */
export class Tracer {
  readonly fills = new FillLog();
  /** The chunks from `firstId` on that still lack rows. */
  private readonly open: { table: Trace; rows: number }[] = [];
  private firstId = 0;
  private loads: number[] = [];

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
    const index = Math.floor((id - this.firstId) / CHUNK_ROWS);
    while (this.open.length <= index) this.open.push({ table: emptyTrace(), rows: 0 });
    const chunk = this.open[index];
    const { table } = chunk;
    const row = id - this.firstId - index * CHUNK_ROWS;
    const { kind, pc } = instruction;
    table.id[row] = id;
    table.sequence[row] = sequence;
    table.flushed[row] = +isFlushed;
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
    while (this.open[0]?.rows === CHUNK_ROWS) this.emitFirst();
  }

  /** A committed load that the L1 did not serve. */
  addLoad(sequence: number, pc: number, issue: number, response: number, level: number): void {
    this.loads.push(sequence, this.listing.addressOf(pc), issue, response, level);
  }

  finish(): void {
    if (this.open.length > 0) this.emitFirst();
  }

  private emitFirst(): void {
    const [{ table, rows }] = this.open.splice(0, 1);
    const { loads } = this;
    const fields = 5;
    const column = (field: number): Float64Array =>
      Float64Array.from({ length: loads.length / fields }, (_, row) => loads[row * fields + field]);
    this.loads = [];
    this.firstId += CHUNK_ROWS;
    this.emit({
      instructions: rows === CHUNK_ROWS ? table : firstRows(table, rows),
      fills: this.fills.take(),
      loads: {
        sequence: column(0),
        pc: column(1),
        issue: column(2),
        response: column(3),
        level: Uint8Array.from(column(4)),
      },
    });
  }
}

const ifBy = (time: number, end: number): number => (time <= end ? time : Number.NaN);
