import { LOAD_QUEUE, ROB, STORE_QUEUE } from '../components/queues.ts';
import { NEVER } from '../components/sentinels.ts';
import { earlier } from '../components/time.ts';
import { UNIT_STALLS, Unit } from '../components/units.ts';
import { Registers } from '../isa/kinds.ts';
import type { Parameters } from '../parameters/schema.ts';
import { type Counts, slot } from '../recording/counts.ts';
import type { Clock } from './clock.ts';
import { Fifo } from './fifo.ts';
import type { Stores } from './stores.ts';

const STORES = slot('backend.memory.stores');
/** The cause of waiting for an instruction that is not worth blaming. */
export const QUICK = UNIT_STALLS[Unit.Alu];

/** The ROB, the registers and the load and store queues: when each instruction commits, and so makes room. */
export class Window {
  /** Instructions that have been timed. */
  retired = 0;
  lastCommitAt = 0;
  hasEnded = false;
  readonly rob: Fifo;
  readonly loadQueue: Fifo;
  private readonly integerRegisters: Fifo;
  private readonly floatRegisters: Fifo;
  private readonly noRegisters = new Fifo(1);
  /** Per entry of the ROB: the slot cause of waiting for its instruction. */
  private readonly causes: Int32Array;
  private readonly width: number;
  private readonly perCycle: Float64Array;
  private committedInCycle = 0;
  /** The sequence number at which the last search for the head of the ROB ended. */
  private head = 0;

  constructor(
    p: Parameters,
    counts: Counts,
    private readonly clock: Clock,
    private readonly stores: Stores,
  ) {
    this.rob = new Fifo(p['core.robSize']);
    this.causes = new Int32Array(this.rob.mask + 1);
    this.integerRegisters = new Fifo(p['core.intRegisters'] - Registers.Architectural);
    this.floatRegisters = new Fifo(p['core.floatRegisters'] - Registers.Architectural);
    this.loadQueue = new Fifo(p['core.loadQueueSize']);
    this.width = p['core.commitWidth'];
    this.perCycle = counts.histogram('commit.perCycle', this.width);
  }

  /** Those from which a writer of this register takes one. */
  registersOf(rd: number): Fifo {
    if (rd === 0) return this.noRegisters;
    return rd < Registers.FirstFloat ? this.integerRegisters : this.floatRegisters;
  }

  /** When a recent instruction commits, or `NEVER` if it is yet to be timed or ends the program. */
  commitOf(sequence: number): number {
    const { rob, retired } = this;
    if (sequence >= (this.hasEnded ? retired - 1 : retired)) return NEVER;
    return rob.freeAtOf(Math.max(sequence, retired - rob.size));
  }

  /** Of the instructions timed so far, those that have yet to commit in a cycle. */
  heldAt(cycle: number): number {
    // Mostly the last of them is a mispredicted branch that is about to commit, which saves a search.
    if (this.lastCommitAt <= cycle) return 0;
    return this.lastCommitAt === cycle + 1 ? this.committedInCycle : this.rob.heldAt(cycle);
  }

  /** Holds the clock until the ROB has room. */
  admit(): void {
    const { freeAt } = this.rob;
    if (freeAt > this.clock.now) this.stall(freeAt, ROB.cause, ROB.full);
  }

  admitLoad(): void {
    const { freeAt } = this.loadQueue;
    if (freeAt > this.clock.now) this.stall(freeAt, LOAD_QUEUE.cause, LOAD_QUEUE.full);
  }

  admitStore(): void {
    const { clock, stores } = this;
    const committedAt = stores.entryCommittedAt;
    if (committedAt > clock.now) this.stall(committedAt, STORE_QUEUE.cause, STORE_QUEUE.full);
    const freeAt = stores.bufferFreeAt();
    if (freeAt > clock.now) clock.stallUntil(freeAt, STORES, STORE_QUEUE.full);
  }

  /**
   * Stalls until a cycle no later than the last commit. A full queue is a
   * symptom: each cycle goes to what heads the ROB, unless that is quick.
   */
  stall(until: number, otherwise: number, full: number): void {
    const { clock, rob } = this;
    let head = Math.max(this.head, this.retired - rob.size);
    while (clock.now < until) {
      while (rob.freeAtOf(head) <= clock.now) head++;
      const cause = this.causes[head & rob.mask];
      clock.stallUntil(
        earlier(until, rob.freeAtOf(head)),
        cause === QUICK ? otherwise : cause,
        full,
      );
    }
    this.head = head;
  }

  /** Commits the instruction in hand as soon after a cycle as order and width allow. */
  commit(earliest: number, cause: number): number {
    let cycle = this.lastCommitAt;
    if (earliest > cycle || this.committedInCycle === this.width) {
      this.perCycle[this.committedInCycle]++;
      this.committedInCycle = 1;
      cycle = earliest > cycle ? earliest : cycle + 1;
      this.lastCommitAt = cycle;
    } else this.committedInCycle++;
    this.causes[this.retired & this.rob.mask] = cause;
    this.rob.holdUntil(cycle);
    this.retired++;
    return cycle;
  }

  /** Counts the last cycle in which something committed, if nothing more can join it. */
  flush(now: number): void {
    if (this.lastCommitAt > now) return;
    this.perCycle[this.committedInCycle]++;
    this.committedInCycle = 0;
  }
}
