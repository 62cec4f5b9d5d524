import { fetchToDispatch } from '../parameters/derived.ts';
import type { Parameters } from '../parameters/schema.ts';
import { counter, slot } from '../recording/counts.ts';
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
export class Fetch {
  private readonly ports: number;
  private readonly depth: number;
  private readonly capacity: number;
  /** A cache with one MSHR serves nothing while it fills, even after a flush. */
  private readonly isBlocking: boolean;
  private readonly sizes: Float64Array;
  private progress = Progress.Fresh;
  private stalledUntil = 0;
  private stallCause = ICACHE;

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
      if (!this.read(pipe.at(pipe.fetched))) break;
      this.deliver();
      blocks++;
    }
    if (blocks === 0) return;
    const { counters } = pipe;
    counters[CYCLES]++;
    counters[BLOCKS] += blocks;
    counters[BUSY_CYCLES]++;
    counters[OCCUPANCY] += blocks;
    pipe.moved();
  }

  flush(): void {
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

  private deliver(): void {
    const { pipe } = this;
    const start = pipe.fetched;
    let uop: Uop;
    do {
      uop = pipe.at(pipe.fetched++);
      uop.fetchedAt = pipe.now;
      uop.arrivesAt = pipe.now - pipe.frozenCycles + this.depth;
    } while (!(uop.flags & Flag.EndsBlock));
    pipe.predictedBlocks--;
    pipe.fetchedBlocks++;
    pipe.counters[INSTRUCTIONS] += pipe.fetched - start;
    this.sizes[pipe.fetched - start]++;
    if (uop.flags & Flag.RedirectsAtDecode) this.predict.redirectAtDecode();
  }
}
