import { floorLog2 } from '../../analysis/vocabulary/bits.ts';
import type { Fills, Trace } from '../../analysis/vocabulary/tables.ts';
import { NONE } from '../components/sentinels.ts';
import { Unit } from '../components/units.ts';
import { Kind, Registers } from '../isa/kinds.ts';
import { firstFalseDependence } from '../parameters/derived.ts';
import type { Parameters } from '../parameters/schema.ts';
import { FillGraph } from './fill-graph.ts';
import { type Flush, WrongPaths } from './flush.ts';
import type { Statement, Statements } from './statements.ts';

/** Three sources, and the old destination where that is a false dependence. */
export const OPERANDS = 4;

/** The registers whose last writers an instruction waits for before it issues. */
function awaitedBy({ unit, sources, rd, fields }: Statement, p: Parameters): number[] {
  const interlock = p['core.issueOrder'] === 'in-order' ? p['core.interlock'] : null;
  const isSplit = unit === Unit.Store && interlock === null && p['lsu.splitStores'];
  const waitsForOld = (interlock ?? 'operands') !== 'operands' || rd >= firstFalseDependence(p);
  const registers = new Set([
    ...(isSplit ? sources.slice(0, 1) : sources),
    ...(waitsForOld ? [rd] : []),
    ...(interlock === 'fields' ? fields : []),
  ]);
  registers.delete(0);
  return [...registers].slice(0, OPERANDS);
}

/**
 * What waits for what among the committed instructions of a stretch of a trace. It holds nothing
 * that depends on a latency. Columns are by instruction, and name others by their index.
 */
export class Graph {
  readonly size: number;
  readonly program: Statement[];
  /** Its index in `program`. */
  readonly statements: Int32Array;
  readonly kinds: Uint8Array;
  /** At `OPERANDS * instruction`: those whose results it needs to issue, up to the first `NONE`. */
  readonly producers: Int32Array;
  /** For a store, what produces its data. */
  readonly dataProducers: Int32Array;
  /** Its commit frees the ROB entry, load-queue entry and register that the instruction needs. */
  readonly freedBy: Int32Array;
  /** For a load, the last store that it overlaps, and whether it can take that store's data. */
  readonly overlapped: Int32Array;
  readonly isForwarded: Uint8Array;
  /** Where a fetch block begins, the least cycles since the one before; elsewhere 0. */
  readonly fetchGaps: Uint8Array;
  /** For a division that exits early, the share of the longest latency that it takes. */
  readonly shares = new Map<number, number>();
  /** By the first instruction after them. */
  readonly flushes = new Map<number, Flush>();
  readonly followsFlush: Uint8Array;
  readonly wrongPaths: WrongPaths;
  /** The instructions that the front end can supply in a cycle, on average. */
  readonly fetchRate: number;
  readonly fills: FillGraph;

  constructor(trace: Trace, fills: Fills, p: Parameters, statements: Statements) {
    const rows: number[] = [];
    for (let row = 0; row < trace.id.length; row++) if (!trace.flushed[row]) rows.push(row);
    const size = rows.length;
    this.size = size;
    this.program = statements.all;
    this.statements = new Int32Array(size);
    this.kinds = new Uint8Array(size);
    this.producers = new Int32Array(OPERANDS * size).fill(NONE);
    this.dataProducers = new Int32Array(size);
    this.freedBy = new Int32Array(size);
    this.overlapped = new Int32Array(size).fill(NONE);
    this.isForwarded = new Uint8Array(size);
    this.fetchGaps = new Uint8Array(size);
    this.followsFlush = new Uint8Array(size);
    for (let index = 0; index < size; index++) {
      this.statements[index] = statements.indexOf(trace.pc[rows[index]], trace.text[rows[index]]);
      this.kinds[index] = this.program[this.statements[index]].kind;
    }
    this.fills = new FillGraph(trace, rows, this.kinds, fills, p);
    this.wrongPaths = new WrongPaths(trace, statements, p);
    this.linkRegisters(p);
    this.linkMemory(trace, rows, p);
    this.fetchRate = size / this.linkFetches(trace, rows, p);
    if (p['units.div.earlyExit'] !== 'none') this.readDivisions(trace, rows, p);
  }

  private linkRegisters(p: Parameters): void {
    const isInOrder = p['core.issueOrder'] === 'in-order';
    const awaited = this.program.map((statement) => awaitedBy(statement, p));
    const writers = new Int32Array(Registers.Count).fill(NONE);
    const queue = (size: number) => {
      const takers: number[] = [];
      return (index: number): number =>
        takers.push(index) > size ? takers[takers.length - 1 - size] : NONE;
    };
    const takeLoadEntry = queue(p['core.loadQueueSize']);
    const takeInteger = queue(p['core.intRegisters'] - Registers.Architectural);
    const takeFloat = queue(p['core.floatRegisters'] - Registers.Architectural);
    const robSize = p['core.robSize'];
    for (let index = 0; index < this.size; index++) {
      const { sources, rd, unit } = this.program[this.statements[index]];
      let at = OPERANDS * index;
      for (const register of awaited[this.statements[index]]) {
        if (writers[register] !== NONE) this.producers[at++] = writers[register];
      }
      this.dataProducers[index] = writers[sources[1]];
      let freedBy = Math.max(NONE, index - robSize);
      if (unit === Unit.Load) freedBy = Math.max(freedBy, takeLoadEntry(index));
      if (rd !== 0) {
        writers[rd] = index;
        const take = rd < Registers.FirstFloat ? takeInteger : takeFloat;
        if (!isInOrder) freedBy = Math.max(freedBy, take(index));
      }
      this.freedBy[index] = freedBy;
    }
  }

  private linkMemory(trace: Trace, rows: number[], p: Parameters): void {
    const shift = floorLog2(p['lsu.overlapBytes']);
    const wordShift = Math.max(3, shift);
    const startOf = (index: number): number => trace.address[rows[index]] | 0;
    const endOf = (index: number): number =>
      startOf(index) + this.program[this.statements[index]].accessSize - 1;
    const reach = p['core.robSize'] + p['lsu.storeBufferSize'];
    /** The last store to each word, and for each store the one before it. */
    const last = new Map<number, number>();
    const earlier = new Int32Array(this.size);
    for (let index = 0; index < this.size; index++) {
      const kind = this.kinds[index];
      if (kind !== Kind.Load && kind !== Kind.Store) continue;
      const start = startOf(index);
      const end = endOf(index);
      earlier[index] = last.get(start >>> wordShift) ?? NONE;
      if (kind === Kind.Store) {
        last.set(start >>> wordShift, index);
        continue;
      }
      for (
        let store = earlier[index];
        store !== NONE && index - store <= reach;
        store = earlier[store]
      ) {
        if (startOf(store) >> shift > end >> shift || endOf(store) >> shift < start >> shift) {
          continue;
        }
        this.overlapped[index] = store;
        this.isForwarded[index] = +(
          p['lsu.forwarding'] &&
          startOf(store) <= start &&
          end <= endOf(store)
        );
        break;
      }
    }
  }

  /**
   * A gap that no stall explains is a bubble of the predictor, and stays as it was. Returns the
   * cycles that the blocks take without those.
   */
  private linkFetches(trace: Trace, rows: number[], p: Parameters): number {
    const { fetch, complete, dispatch } = trace;
    const resolveDepth = p['core.resolveDepth'];
    const decodeGap = 1 + p['branch.decodeBubble'];
    const lastRuns: number[] = [];
    let cycles = 1;
    /** The oldest instruction that had not dispatched before the block's fetch. */
    let waiting = 0;
    this.fetchGaps[0] = 1;
    for (let index = 1; index < this.size; index++) {
      const row = rows[index];
      const before = rows[index - 1];
      const gap = fetch[row] - fetch[before];
      lastRuns[this.statements[index - 1]] = index - 1;
      if (!(gap > 0)) continue;
      const kind = this.kinds[index - 1];
      const isBranch = kind >= Kind.Branch && kind <= Kind.IndirectJump;
      const askedAt = this.fills.fetchCycles.get(index) ?? fetch[row];
      const hasFlushed = row > before + 1;
      const store = this.overlapped[index];
      const isReplay = store !== NONE && fetch[row] === complete[rows[store]] + resolveDepth;
      const redirectAt = complete[before] + resolveDepth;
      const isMispredict =
        isBranch && (hasFlushed ? askedAt >= redirectAt : askedAt === redirectAt);
      if (isMispredict || isReplay) {
        this.followsFlush[index] = 1;
        const by = isMispredict ? index - 1 : store;
        this.flushes.set(index, this.wrongPaths.read(before, row, lastRuns, by, index - 1));
      }
      while (dispatch[rows[waiting]] < fetch[row]) waiting++;
      const isBubble = isBranch && gap === decodeGap && dispatch[rows[waiting]] !== fetch[row];
      const leastGap = this.wrongPaths.leastGap(before, row);
      this.fetchGaps[index] = isBubble ? decodeGap : leastGap;
      cycles += leastGap;
    }
    return cycles;
  }

  private readDivisions({ issue, complete }: Trace, rows: number[], p: Parameters): void {
    const shortest = p['units.div.minLatency'];
    const range = p['units.div.latency'] - shortest;
    for (let index = 0; index < this.size; index++) {
      if (this.kinds[index] !== Kind.Div) continue;
      const latency = complete[rows[index]] - issue[rows[index]];
      this.shares.set(index, range > 0 ? Math.min(1, (latency - shortest) / range) : 1);
    }
  }
}
