import { BranchPredictor } from '../components/branch/branch-predictor.ts';
import type { MemorySystem } from '../components/memory/memory-system.ts';
import { later } from '../components/time.ts';
import type { Executed } from '../machine/executed.ts';
import { fetchToDispatch } from '../parameters/derived.ts';
import type { Parameters } from '../parameters/schema.ts';
import { type Counts, counter, slot } from '../recording/counts.ts';
import type { Clock } from './clock.ts';
import { Fifo } from './fifo.ts';
import { Freezes } from './freezes.ts';
import type { Timing } from './timing.ts';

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

/** A stage that handles so many blocks a cycle. */
class Stage {
  now = 0;
  /** Cycles in which it has worked since the counters were last brought up to date. */
  cycles = 0;
  private handled = 0;

  constructor(readonly width: number) {}

  get freeAt(): number {
    return this.handled === this.width ? this.now + 1 : this.now;
  }

  handle(cycle: number): void {
    if (cycle > this.now) this.handled = 0;
    if (this.handled++ === 0) this.cycles++;
    this.now = cycle;
  }
}

/** Cuts the committed path into fetch blocks, and holds the clock until each reaches dispatch. */
export class FrontEnd {
  /** Instructions that the current block can still take. With none, the next one begins a block. */
  room = 0;
  /** Cycles from a fetch to dispatch. */
  readonly depth: number;
  readonly predictor: BranchPredictor;
  private readonly counters: Float64Array;
  private readonly sizes: Float64Array;
  private readonly width: number;
  /** The bits of a PC that are the same throughout a block. */
  private readonly boundaryMask: number;
  private readonly takenBubble: number;
  private readonly decodeBubble: number;
  private readonly regroups: boolean;
  /** Null unless a stall freezes the front end. The stages and queues keep its own clock. */
  private readonly freezes: Freezes | null;
  /** Cycles by which that clock is behind. */
  private lag = 0;
  private readonly predicting: Stage;
  private readonly reading: Stage;
  /** Blocks between the predictor and the cache, and between the cache and dispatch. */
  private readonly predicted: Fifo;
  private readonly fetched: Fifo;
  resumesAt = 0;
  /** The slot cause of the gap before the next block. */
  private cause = FRAGMENTS;
  private firstPc = 0;
  private arrivesAt = 0;
  private blocks = 0;
  private instructions = 0;

  constructor(
    p: Parameters,
    counts: Counts,
    private readonly memory: MemorySystem,
    private readonly clock: Clock,
    private readonly timing: Timing,
  ) {
    const lineSize = p['l1i.lineSize'];
    const ports = p['l1i.ports'];
    this.counters = counts.counters;
    this.predictor = new BranchPredictor(p, counts);
    this.width = p['core.fetchWidth'];
    this.sizes = counts.histogram('fetch.blockSize', this.width);
    this.boundaryMask = -Math.min(lineSize, p['core.fetchAlignment'] || lineSize) | 0;
    this.takenBubble = p['branch.takenBubble'];
    this.decodeBubble = p['branch.decodeBubble'];
    this.regroups = p['core.regroup'];
    this.depth = fetchToDispatch(p);
    this.freezes = p['core.fetchQueueSize'] === 0 ? new Freezes(this.depth, ports) : null;
    this.predicting = new Stage(p['branch.blocksPerCycle']);
    this.reading = new Stage(ports);
    this.predicted = new Fifo(p['branch.runAhead'] + this.predicting.width);
    this.fetched = new Fifo(this.depth * ports + p['core.fetchQueueSize']);
  }

  /** Instructions that it has supplied in a cycle of work or of a taken bubble, on average. */
  get rate(): number {
    const { counters } = this;
    const reading = counters[CYCLES] + this.reading.cycles;
    const predicting = counters[PREDICT_CYCLES] + this.predicting.cycles;
    return (counters[INSTRUCTIONS] + this.instructions) / Math.max(reading, predicting);
  }

  /** Predicts and reads the block that starts with this instruction, and waits for it. */
  beginBlock(first: Executed): void {
    const { memory, freezes, predicting, reading, clock } = this;
    const predictAt = later(later(predicting.freeAt, this.resumesAt), this.predicted.freeAt);
    let readAt = later(later(reading.freeAt, predictAt), this.fetched.freeAt);
    const start = freezes === null ? readAt : readAt + freezes.before(readAt);
    const translatedAt =
      first.fetchPage === -1 ? start : memory.itlb.translate(first.fetchPage, start);
    const fetchedAt = memory.fetch(first.fetchAddress, translatedAt);
    if (fetchedAt > start) {
      this.countStall(translatedAt - start, fetchedAt - start);
      readAt = later(readAt, fetchedAt - this.lag);
    }
    predicting.handle(predictAt);
    reading.handle(readAt);
    this.predicted.holdUntil(readAt + 1);
    this.blocks++;
    this.timing.fetchedAt = fetchedAt;
    this.firstPc = first.pc;
    this.room = this.width;
    this.arrivesAt = readAt + this.depth + this.lag;
    if (this.regroups === false && clock.used > 0) clock.waitUntil(clock.now + 1, FRAGMENTS);
    clock.waitUntil(this.arrivesAt, this.cause);
    this.cause = FRAGMENTS;
  }

  /** Whether the front end follows a branch or jump rightly, if only after a redirect at decode. */
  predicts(branch: Executed): boolean {
    const predicted = this.predictor.predict(branch);
    this.predictor.train(branch, predicted);
    return predicted === branch.nextPc;
  }

  /** An instruction has dispatched, after which fetch runs straight on. */
  pass(nextPc: number): void {
    if (--this.room === 0 || ((nextPc ^ this.firstPc) & this.boundaryMask) !== 0) this.endBlock();
  }

  /** The branch or jump that was just predicted rightly has dispatched. */
  follow({ pc, size, nextPc }: Executed): void {
    if (this.predictor.redirectsAtDecode === true) {
      this.resumesAt = this.reading.now + 1 + this.decodeBubble;
      this.cause = RESTEER;
    } else if (nextPc === ((pc + size) | 0)) {
      this.pass(nextPc);
      return;
    } else if (this.takenBubble > 0) {
      this.predicting.cycles += this.takenBubble;
      this.resumesAt = this.predicting.now + 1 + this.takenBubble;
      this.cause = TAKEN;
    }
    this.room--;
    this.endBlock();
  }

  /** Begins anew in a cycle, after a flush or an instruction that stopped fetch. */
  redirect(cycle: number, cause: number): void {
    if (this.room > 0) this.endBlock();
    this.resumesAt = cycle - this.lag;
    this.cause = cause;
  }

  flush(): void {
    const { counters, predicting, reading, blocks } = this;
    counters[INSTRUCTIONS] += this.instructions;
    counters[BLOCKS] += blocks;
    counters[PREDICTED_BLOCKS] += blocks;
    counters[OCCUPANCY] += blocks;
    counters[PREDICT_CYCLES] += predicting.cycles;
    counters[CYCLES] += reading.cycles;
    counters[BUSY_CYCLES] += reading.cycles;
    this.instructions = this.blocks = predicting.cycles = reading.cycles = 0;
  }

  private countStall(translating: number, cycles: number): void {
    const { counters } = this;
    counters[STALL_CYCLES] += cycles;
    counters[BUSY_CYCLES] += cycles;
    counters[OCCUPANCY] += cycles;
    this.cause = 2 * translating > cycles ? ITLB : ICACHE;
  }

  private endBlock(): void {
    const { now } = this.clock;
    const size = this.width - this.room;
    this.instructions += size;
    this.sizes[size]++;
    this.room = 0;
    if (this.freezes !== null && now > this.arrivesAt) {
      this.freezes.add(this.reading.now + this.depth, now - this.arrivesAt);
      this.lag += now - this.arrivesAt;
    }
    this.fetched.holdUntil(now - this.lag);
  }
}
