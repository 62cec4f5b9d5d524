import { UNIT_STALLS, Unit } from '../components/units.ts';
import type { Parameters } from '../parameters/schema.ts';
import { NEVER } from '../recording/tracer.ts';
import type { Execute } from './execute.ts';
import { FreeList } from './free-list.ts';
import type { LoadStore } from './load-store.ts';
import type { Pipeline } from './pipeline.ts';
import type { Rename } from './rename.ts';
import { SpeculativeIssue } from './speculative-issue.ts';
import { NONE, type Uop } from './uop.ts';

/** Selects ready instructions. It looks only at those whose producers have issued. */
export class IssueQueue {
  readonly entries: FreeList;
  /** The slot cause of the unit that turned a ready instruction away in this cycle, or `NONE`. */
  contended = NONE;
  private readonly width: number;
  private readonly hold: number;
  private readonly ranksByAge: boolean;
  private readonly speculation: SpeculativeIssue | null;
  /** By rank. */
  private readonly candidates: Uop[];
  private count = 0;
  private readonly woken: Uop[];
  /** No candidate is ready before this. */
  private firstReadyAt = NEVER;
  /** Since when replays have stopped the scheduler. */
  private stoppedAt = NEVER;

  constructor(
    private readonly pipe: Pipeline,
    p: Parameters,
    private readonly rename: Rename,
    private readonly execute: Execute,
    private readonly loadStore: LoadStore,
  ) {
    this.entries = new FreeList(p['core.issueQueueSize']);
    this.hold = p['core.issueQueueHold'];
    this.ranksByAge = p['core.select'] === 'oldest';
    this.width = p['core.issueWidth'];
    this.speculation =
      p['core.replayQueueSize'] > 0
        ? new SpeculativeIssue(pipe, p, rename, execute, loadStore)
        : null;
    this.candidates = new Array(p['core.issueQueueSize']).fill(pipe.ring[0]);
    this.woken = [...this.candidates];
  }

  get holdsFlushed(): boolean {
    return this.speculation?.queue.holdsFlushed === true;
  }

  insert(uop: Uop): void {
    uop.entry = this.entries.take();
    uop.rank = this.ranksByAge ? uop.position : uop.entry;
    if (uop.unknownOperands === 0) this.nominate(uop);
  }

  /** Takes out the youngest dispatched instruction. */
  undo(uop: Uop): void {
    if (uop.wakesAt !== NEVER) {
      this.speculation?.undo(uop);
      return;
    }
    this.entries.release(uop.entry, this.pipe.now);
    if (uop.unknownOperands > 0) return;
    const { candidates } = this;
    let at = --this.count;
    while (candidates[at] !== uop) at--;
    for (; at < this.count; at++) candidates[at] = candidates[at + 1];
  }

  select(): void {
    const { pipe, candidates, count, speculation } = this;
    const { now } = pipe;
    this.contended = NONE;
    if (speculation !== null && !speculation.replay()) {
      this.stoppedAt = Math.min(this.stoppedAt, now);
      return;
    }
    // What issues first after a stop was selected before it.
    const selectedAt = Math.min(this.stoppedAt, now);
    this.stoppedAt = NEVER;
    if (selectedAt < now) pipe.moved();
    if (now < this.firstReadyAt) {
      pipe.wake(this.firstReadyAt);
      return;
    }
    let kept = 0;
    let woken = 0;
    let firstReadyAt = NEVER;
    for (let i = 0; i < count; i++) {
      const uop = candidates[i];
      if (uop.readyAt <= selectedAt && this.tryIssue(uop)) {
        this.entries.release(uop.entry, (speculation === null ? now : uop.wakesAt) + this.hold);
        woken = this.rename.wakeUsers(uop, this.woken, woken);
        continue;
      }
      candidates[kept++] = uop;
      if (uop.readyAt < firstReadyAt) firstReadyAt = uop.readyAt;
      // One that stays ready waits for a store, and whatever frees it is a move of its own.
      if (uop.readyAt > now) pipe.wake(uop.readyAt);
    }
    this.count = kept;
    this.firstReadyAt = firstReadyAt;
    for (let i = 0; i < woken; i++) this.nominate(this.woken[i]);
  }

  private tryIssue(uop: Uop): boolean {
    const { execute, loadStore } = this;
    if (execute.started === this.width) {
      if (this.contended === NONE) this.contended = UNIT_STALLS[Unit.Alu];
      return false;
    }
    const freeAt = execute.freeAt(uop);
    if (freeAt > this.pipe.now) {
      uop.readyAt = freeAt;
      if (this.contended === NONE) this.contended = UNIT_STALLS[uop.unit];
      return false;
    }
    if (this.speculation !== null) {
      if (!this.speculation.admits(uop)) return false;
      this.speculation.issue(uop);
      return true;
    }
    if (uop.unit === Unit.Load && !loadStore.canLoad(uop)) return false;
    if (uop.unit === Unit.Store && !loadStore.isTranslated(uop)) return false;
    execute.start(uop, 0);
    return true;
  }

  private nominate(uop: Uop): void {
    const { candidates } = this;
    let at = this.count++;
    for (; at > 0 && candidates[at - 1].rank > uop.rank; at--) candidates[at] = candidates[at - 1];
    candidates[at] = uop;
    uop.readyAt = uop.operandsAt;
    if (uop.readyAt < this.firstReadyAt) this.firstReadyAt = uop.readyAt;
  }
}
