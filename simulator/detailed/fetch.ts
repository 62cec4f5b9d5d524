import { fetchToDispatch } from '../parameters/derived.ts';
import type { Parameters } from '../parameters/schema.ts';
import { counter, slot, type Tally } from '../recording/counts.ts';
import { frontEndBlocks, type Pipeline } from './pipeline.ts';
import type { Predict } from './predict.ts';
import { Flag, type Uop } from './uop.ts';

const INSTRUCTIONS = counter('fetch.instructions');
const BLOCKS = counter('fetch.blocks');
const CYCLES = counter('fetch.cycles');
const STALL_CYCLES = counter('fetch.stallCycles');
const OCCUPANCY = counter('l1i.occupancy');
const BUSY_CYCLES = counter('l1i.busyCycles');
const ICACHE = slot('frontend.latency.icache');
const ITLB = slot('frontend.latency.itlb');

/** How far the oldest predicted block has got. */
const enum Progress {
  Fresh,
  Translated,
  Read,
}

/** Reads predicted blocks from the instruction cache, and sends them down the front end. */
export class Fetch implements Tally {
  private readonly ports: number;
  private readonly depth: number;
  private readonly capacity: number;
  /** A cache with one MSHR serves nothing while it fills, even after a flush. */
  private readonly isBlocking: boolean;
  private readonly sizes: Float64Array;
  private progress = Progress.Fresh;
  private stalledUntil = 0;
  private stallCause = ICACHE;
  private cycles = 0;
  private blocks = 0;
  private instructions = 0;

  constructor(
    private readonly pipe: Pipeline,
    p: Parameters,
    private readonly predict: Predict,
  ) {
    this.ports = p['l1i.ports'];
    this.depth = fetchToDispatch(p);
    this.capacity = frontEndBlocks(p);
    this.isBlocking = p['l1i.mshrs'] === 1;
    this.sizes = pipe.recorder.counts.histogram('fetch.blockSize', p['core.fetchWidth']);
    pipe.recorder.counts.include(this);
  }

  step(): void {
    const { pipe } = this;
    if (pipe.now < this.stalledUntil) {
      if (pipe.predictedBlocks > 0) pipe.at(pipe.fetched).cause = this.stallCause;
      pipe.wake(this.stalledUntil);
      return;
    }
    let blocks = 0;
    while (blocks < this.ports && pipe.predictedBlocks > 0 && pipe.fetchedBlocks < this.capacity) {
      const first = pipe.at(pipe.fetched);
      if (this.read(first) === false) break;
      this.deliver(first);
      blocks++;
    }
    if (blocks === 0) return;
    this.cycles++;
    this.blocks += blocks;
    pipe.moved();
  }

  flush(): void {
    const { counters } = this.pipe;
    counters[CYCLES] += this.cycles;
    counters[BUSY_CYCLES] += this.cycles;
    counters[BLOCKS] += this.blocks;
    counters[OCCUPANCY] += this.blocks;
    counters[INSTRUCTIONS] += this.instructions;
    this.cycles = this.blocks = this.instructions = 0;
  }

  /** The block that it is waiting for has been flushed. */
  abandon(): void {
    const { now } = this.pipe;
    this.progress = Progress.Fresh;
    if (this.isBlocking || this.stalledUntil <= now) return;
    this.countStall(now - this.stalledUntil);
    this.stalledUntil = now;
  }

  /** Whether the block that starts with this instruction is there in this cycle. */
  private read(first: Uop): boolean {
    const { now, memory } = this.pipe;
    if (this.progress === Progress.Fresh && first.fetchPage !== -1) {
      this.progress = Progress.Translated;
      if (this.stalls(first, memory.itlb.translate(first.fetchPage, now), ITLB)) return false;
    }
    if (this.progress !== Progress.Read) {
      this.progress = Progress.Read;
      if (this.stalls(first, memory.fetch(first.fetchAddress, now), ICACHE)) return false;
    }
    this.progress = Progress.Fresh;
    return true;
  }

  private stalls(first: Uop, until: number, cause: number): boolean {
    const { pipe } = this;
    if (until <= pipe.now) return false;
    this.stalledUntil = until;
    this.stallCause = cause;
    first.cause = cause;
    this.countStall(until - pipe.now);
    pipe.wake(until);
    return true;
  }

  private countStall(cycles: number): void {
    const { counters } = this.pipe;
    counters[STALL_CYCLES] += cycles;
    counters[BUSY_CYCLES] += cycles;
    counters[OCCUPANCY] += cycles;
  }

  private deliver(first: Uop): void {
    const { pipe } = this;
    const { now } = pipe;
    const arrivesAt = now - pipe.frozenCycles + this.depth;
    let last = first;
    for (; ; last = last.next) {
      last.fetchedAt = now;
      last.arrivesAt = arrivesAt;
      if (last.flags & Flag.EndsBlock) break;
    }
    const size = last.position + 1 - pipe.fetched;
    pipe.fetched += size;
    pipe.predictedBlocks--;
    pipe.fetchedBlocks++;
    this.instructions += size;
    this.sizes[size]++;
    if (last.flags & Flag.RedirectsAtDecode) this.predict.redirectAtDecode();
  }
}
