import { BranchPredictor } from '../components/branch/branch-predictor.ts';
import type { MemorySystem } from '../components/memory/memory-system.ts';
import type { Executed } from '../machine/executed.ts';
import type { Parameters } from '../parameters/schema.ts';
import { type Counts, counter, slot } from '../recording/counts.ts';
import { Fifo } from './fifo.ts';
import { Freezes } from './freezes.ts';

const INSTRUCTIONS = counter('fetch.instructions');
const BLOCKS = counter('fetch.blocks');
const CYCLES = counter('fetch.cycles');
const PREDICTED_BLOCKS = counter('fetch.predictedBlocks');
const PREDICT_CYCLES = counter('fetch.predictCycles');
const STALL_CYCLES = counter('fetch.stallCycles');
const OCCUPANCY = counter('l1i.occupancy');
const BUSY_CYCLES = counter('l1i.busyCycles');
const FRAGMENTS = slot('frontend.bandwidth.fragments');
const TAKEN = slot('frontend.bandwidth.taken');
const RESTEER = slot('frontend.latency.resteer');
const ICACHE = slot('frontend.latency.icache');
const ITLB = slot('frontend.latency.itlb');

/** Cuts the committed path into fetch blocks, and works out when each reaches dispatch. */
export class FrontEnd {
  /** Instructions that the current block can still take. With none, the next one begins a block. */
  room = 0;
  /** Of the current block. */
  fetchedAt = 0;
  arrivesAt = 0;
  /** The slot cause of the gap before it. */
  cause = FRAGMENTS;
  /** Cycles from a fetch to dispatch. */
  readonly depth: number;
  /** Null unless a stall freezes the front end. The times below are on its own clock. */
  private readonly freezes: Freezes | null;
  private readonly predictor: BranchPredictor;
  private readonly counters: Float64Array;
  private readonly sizes: Float64Array;
  private readonly width: number;
  private readonly boundaryShift: number;
  private readonly blocksPerCycle: number;
  private readonly ports: number;
  private readonly takenBubble: number;
  private readonly decodeBubble: number;
  /** Blocks between the predictor and the cache, and between the cache and dispatch. */
  private readonly predicted: Fifo;
  private readonly fetched: Fifo;
  private predictAt = 0;
  private predictedInCycle = 0;
  private readAt = 0;
  private readInCycle = 0;
  private resumesAt = 0;
  private nextCause = FRAGMENTS;
  private firstPc = 0;

  constructor(
    p: Parameters,
    counts: Counts,
    private readonly memory: MemorySystem,
  ) {
    this.counters = counts.counters;
    this.predictor = new BranchPredictor(p, counts.counters);
    this.width = p['core.fetchWidth'];
    this.sizes = counts.histogram('fetch.blockSize', this.width);
    const lineSize = p['l1i.lineSize'];
    this.boundaryShift = 31 - Math.clz32(Math.min(lineSize, p['core.fetchAlignment'] || lineSize));
    this.blocksPerCycle = p['branch.blocksPerCycle'];
    this.ports = p['l1i.ports'];
    this.takenBubble = p['branch.takenBubble'];
    this.decodeBubble = p['branch.decodeBubble'];
    this.depth = p['core.frontendDepth'] + p['l1i.latency'] - 1;
    this.predicted = new Fifo(p['branch.runAhead'] + this.blocksPerCycle);
    this.fetched = new Fifo(this.depth * this.ports + p['core.fetchQueueSize']);
    this.freezes = p['core.fetchQueueSize'] === 0 ? new Freezes(this.depth, this.ports) : null;
  }

  /** Instructions that it has supplied in a cycle of fetching, on average. */
  get rate(): number {
    return this.counters[INSTRUCTIONS] / this.counters[CYCLES];
  }

  /** Predicts and reads the block that starts with this instruction. */
  beginBlock(first: Executed): void {
    const { counters, memory, freezes } = this;
    const isPredictorFull = this.predictedInCycle === this.blocksPerCycle;
    const predictAt = Math.max(
      this.predictAt + (isPredictorFull ? 1 : 0),
      this.resumesAt,
      this.predicted.freeAt,
    );
    if (predictAt > this.predictAt) this.predictedInCycle = 0;
    if (this.predictedInCycle++ === 0) counters[PREDICT_CYCLES]++;
    this.predictAt = predictAt;

    let readAt = Math.max(
      this.readAt + (this.readInCycle === this.ports ? 1 : 0),
      predictAt,
      this.fetched.freeAt,
    );
    const start = freezes === null ? readAt : readAt + freezes.before(readAt);
    const translatedAt =
      first.fetchPage === -1 ? start : memory.itlb.translate(first.fetchPage, start);
    this.fetchedAt = memory.fetch(first.fetchAddress, translatedAt);
    this.cause = this.nextCause;
    if (this.fetchedAt > start) {
      const stall = this.fetchedAt - start;
      counters[STALL_CYCLES] += stall;
      counters[BUSY_CYCLES] += stall;
      counters[OCCUPANCY] += stall;
      this.cause = 2 * (translatedAt - start) > stall ? ITLB : ICACHE;
      readAt = Math.max(readAt, this.fetchedAt - this.lag);
    }
    if (readAt > this.readAt) this.readInCycle = 0;
    if (this.readInCycle++ === 0) {
      counters[CYCLES]++;
      counters[BUSY_CYCLES]++;
    }
    counters[BLOCKS]++;
    counters[PREDICTED_BLOCKS]++;
    counters[OCCUPANCY]++;
    this.readAt = readAt;
    this.predicted.holdUntil(readAt + 1);
    this.arrivesAt = readAt + this.depth + this.lag;
    this.nextCause = FRAGMENTS;
    this.firstPc = first.pc;
    this.room = this.width;
  }

  /** An instruction that is no branch has dispatched. */
  pass(nextPc: number, now: number): void {
    if (--this.room === 0 || (nextPc ^ this.firstPc) >>> this.boundaryShift !== 0)
      this.endBlock(now);
  }

  /** A branch or jump has dispatched. False if it was mispredicted. */
  follow(branch: Executed, now: number): boolean {
    const { predictor } = this;
    const { nextPc } = branch;
    const predicted = predictor.predict(branch);
    predictor.train(branch, predicted);
    this.pass(nextPc, now);
    if (predicted !== nextPc) return false;
    if (predictor.redirectsAtDecode) this.turn(this.readAt + 1 + this.decodeBubble, RESTEER, now);
    else if (nextPc !== ((branch.pc + branch.size) | 0)) {
      if (this.takenBubble > 0) {
        this.counters[PREDICT_CYCLES] += this.takenBubble;
        this.turn(this.predictAt + 1 + this.takenBubble, TAKEN, now);
      } else if (this.room > 0) this.endBlock(now);
    }
    return true;
  }

  /** Begins anew in a cycle, after a flush or an instruction that stopped fetch. */
  redirect(cycle: number, cause: number, now: number): void {
    if (this.room > 0) this.endBlock(now);
    this.turn(cycle - this.lag, cause, now);
  }

  /** Cycles by which the front end's clock is behind. */
  private get lag(): number {
    return this.freezes === null ? 0 : this.freezes.total;
  }

  private turn(resumesAt: number, cause: number, now: number): void {
    if (this.room > 0) this.endBlock(now);
    this.resumesAt = resumesAt;
    this.nextCause = cause;
  }

  private endBlock(now: number): void {
    const size = this.width - this.room;
    this.counters[INSTRUCTIONS] += size;
    this.sizes[size]++;
    this.room = 0;
    if (now > this.arrivesAt) this.freezes?.add(this.readAt + this.depth, now - this.arrivesAt);
    this.fetched.holdUntil(now - this.lag);
  }
}
