import { UNIT_STALLS, Unit } from '../components/units.ts';
import type { Parameters } from '../parameters/schema.ts';
import { type Counts, counter, slot } from '../recording/counts.ts';
import { NEVER } from '../recording/tracer.ts';
import type { Clock } from './clock.ts';
import { Fifo } from './fifo.ts';
import type { Stores } from './stores.ts';

/** A resource that can stop dispatch: its counter of full cycles, and its slot cause. */
export class Limit {
  readonly full: number;
  readonly cause: number;

  constructor(name: 'rob' | 'issueQueue' | 'loadQueue' | 'storeQueue' | 'registers') {
    this.full = counter(`dispatch.${name}FullCycles`);
    this.cause = slot(`backend.core.${name}`);
  }
}

const ROB = new Limit('rob');
const LOAD_QUEUE = new Limit('loadQueue');
const STORE_QUEUE = new Limit('storeQueue');
const STORES = slot('backend.memory.stores');
const QUICK = UNIT_STALLS[Unit.Alu];

/** The ROB and the load and store queues: when each instruction commits, and so makes room. */
export class Window {
  /** Instructions that have been timed. */
  retired = 0;
  lastCommitAt = 0;
  private readonly size: number;
  private readonly width: number;
  /** By sequence number: when it commits, and the slot cause of waiting for it. */
  private readonly commits: Int32Array;
  private readonly causes: Int32Array;
  private readonly mask: number;
  private readonly loadQueue: Fifo;
  private readonly perCycle: Float64Array;
  private committedInCycle = 0;
  /** No older instruction is still in the ROB. */
  private head = 0;

  constructor(
    p: Parameters,
    counts: Counts,
    private readonly stores: Stores,
  ) {
    this.size = p['core.robSize'];
    this.width = p['core.commitWidth'];
    this.mask = 2 ** Math.ceil(Math.log2(this.size + 1)) - 1;
    this.commits = new Int32Array(this.mask + 1);
    this.causes = new Int32Array(this.mask + 1);
    this.loadQueue = new Fifo(p['core.loadQueueSize']);
    this.perCycle = counts.histogram('commit.perCycle', this.width);
  }

  /** When a recent instruction commits, or `NEVER` if it is yet to be timed. */
  commitOf(sequence: number): number {
    return sequence < this.retired ? this.commits[sequence & this.mask] : NEVER;
  }

  /** Of the instructions timed so far, those that have yet to commit in a cycle. */
  heldAt(cycle: number): number {
    let oldest = this.retired;
    while (oldest > this.retired - this.size && this.commits[(oldest - 1) & this.mask] > cycle)
      oldest--;
    return this.retired - oldest;
  }

  /** Holds the clock until each queue that an instruction needs has room. */
  admit(clock: Clock, unit: Unit): void {
    const freeAt = this.commits[(this.retired - this.size) & this.mask];
    if (freeAt > clock.now) this.stall(clock, freeAt, ROB.cause, ROB.full);
    if (unit === Unit.Load) {
      if (this.loadQueue.freeAt > clock.now)
        this.stall(clock, this.loadQueue.freeAt, LOAD_QUEUE.cause, LOAD_QUEUE.full);
    } else if (unit === Unit.Store) {
      this.stall(clock, this.stores.entryCommittedAt, STORE_QUEUE.cause, STORE_QUEUE.full);
      clock.stallUntil(this.stores.bufferFreeAt(), STORES, STORE_QUEUE.full);
    }
  }

  /** A full queue is a symptom: each cycle goes to what heads the ROB, unless that is quick. */
  stall(clock: Clock, until: number, otherwise: number, full: number): void {
    const { commits, mask, retired } = this;
    if (until <= clock.now) return;
    let head = Math.max(this.head, retired - this.size);
    do {
      while (head < retired && commits[head & mask] <= clock.now) head++;
      const cause = head < retired ? this.causes[head & mask] : QUICK;
      const end = head < retired ? Math.min(until, commits[head & mask]) : until;
      clock.stallUntil(end, cause === QUICK ? otherwise : cause, full);
    } while (clock.now < until);
    this.head = head;
  }

  /** Commits the instruction in hand as soon after a cycle as order and width allow. */
  commit(unit: Unit, earliest: number, cause: number): number {
    if (earliest > this.lastCommitAt || this.committedInCycle === this.width) {
      this.perCycle[this.committedInCycle]++;
      this.committedInCycle = 0;
      this.lastCommitAt = Math.max(earliest, this.lastCommitAt + 1);
    }
    this.committedInCycle++;
    const cycle = this.lastCommitAt;
    const entry = this.retired++ & this.mask;
    this.commits[entry] = cycle;
    this.causes[entry] = cause;
    if (unit === Unit.Load) this.loadQueue.holdUntil(cycle);
    return cycle;
  }

  /** Counts the last cycle in which something committed, once nothing more can join it. */
  closeCycle(): void {
    this.perCycle[this.committedInCycle]++;
    this.committedInCycle = 0;
  }
}
