import { ISSUE_QUEUE, type Queue, REGISTERS } from '../components/queues.ts';
import { NONE } from '../components/sentinels.ts';
import { Unit } from '../components/units.ts';
import type { Parameters } from '../parameters/schema.ts';
import { DISCARDED, slot } from '../recording/counts.ts';
import { ACCEPTED, type BackEnd } from './back-end.ts';
import type { Execute } from './execute.ts';
import { IssueQueue } from './issue-queue.ts';
import type { LoadStore } from './load-store.ts';
import type { Pipeline } from './pipeline.ts';
import { Rename } from './rename.ts';
import type { StoreQueue } from './store-queue.ts';
import type { Uop } from './uop.ts';
import { Window } from './window.ts';

const DEPENDENCES = slot('backend.core.dependences');

/** Renames instructions into an issue queue. */
export class OutOfOrder implements BackEnd {
  fullQueue = DISCARDED;
  private readonly window: Window;
  private readonly rename: Rename;
  private readonly queue: IssueQueue;
  private readonly issueDepth: number;

  constructor(
    private readonly pipe: Pipeline,
    p: Parameters,
    private readonly execute: Execute,
    private readonly loadStore: LoadStore,
    private readonly stores: StoreQueue,
  ) {
    this.window = new Window(pipe, p, stores);
    this.rename = new Rename(pipe, p);
    this.queue = new IssueQueue(pipe, p, this.rename, execute, loadStore);
    this.issueDepth = p['core.issueDepth'];
  }

  get waiting(): number {
    return this.queue.entries.taken;
  }

  get holdsFlushed(): boolean {
    return this.queue.holdsFlushed;
  }

  issue(): void {
    this.execute.beginCycle();
    this.queue.select();
  }

  refusal(uop: Uop): number {
    let full = this.window.fullFor(uop);
    if (full === null) {
      const { freeAt } = this.queue.entries;
      if (freeAt > this.pipe.now) {
        full = ISSUE_QUEUE;
        this.pipe.wake(freeAt);
      } else if (this.rename.hasRegisterFor(uop)) return ACCEPTED;
      else full = REGISTERS;
    }
    this.fullQueue = full.full;
    return this.blame(full);
  }

  /** A full queue is a symptom: look first at the ROB's head, then at the units and the chains. */
  private blame(full: Queue): number {
    const { pipe, queue } = this;
    const slow = this.window.slowCause(full);
    if (slow !== NONE) return slow;
    if (queue.contended !== NONE) return queue.contended;
    const isChained =
      2 * this.waiting > pipe.dispatched - pipe.committed && this.execute.started < 2;
    return isChained ? DEPENDENCES : full.cause;
  }

  accept(uop: Uop): void {
    const { now } = this.pipe;
    uop.cause = uop.units.stall;
    uop.waitingSince = now;
    uop.operandsAt = now + this.issueDepth;
    if (uop.unit >= Unit.Load) this.order(uop);
    this.queue.insert(uop);
  }

  private order(uop: Uop): void {
    const { rename } = this;
    if (uop.unit === Unit.Load) this.loadStore.order(uop);
    else this.stores.allocate(uop, uop.unit === rename.split ? rename.writerOf(uop.rs2) : NONE);
  }

  retire(uop: Uop): void {
    this.rename.retire(uop);
  }

  undo(uop: Uop): void {
    this.queue.undo(uop);
    this.rename.undo(uop);
  }
}
