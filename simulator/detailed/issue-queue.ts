import { UNIT_STALLS, Unit } from '../components/units.ts';
import type { Parameters } from '../parameters/schema.ts';
import { NEVER } from '../recording/tracer.ts';
import type { Execute } from './execute.ts';
import type { LoadStore } from './load-store.ts';
import type { Pipeline } from './pipeline.ts';
import type { Rename } from './rename.ts';
import { SpeculativeIssue } from './speculative-issue.ts';
import { NONE, type Uop } from './uop.ts';

/** Selects the oldest ready instructions. It looks only at those whose producers have issued. */
export class IssueQueue {
  occupancy = 0;
  /** The slot cause of the unit that turned a ready instruction away in this cycle, or `NONE`. */
  contended = NONE;
  private readonly width: number;
  private readonly hold: number;
  /** By cycle: entries of issued instructions that then become free. */
  private readonly releases: Int32Array;
  private held = 0;
  private readonly speculation: SpeculativeIssue | null;
  /** Oldest first. */
  private readonly candidates: Uop[];
  private count = 0;
  private readonly woken: Uop[];
  /** No candidate is ready before this. */
  private firstReadyAt = NEVER;

  constructor(
    private readonly pipe: Pipeline,
    p: Parameters,
    private readonly rename: Rename,
    private readonly execute: Execute,
    private readonly loadStore: LoadStore,
  ) {
    this.hold = p['core.issueQueueHold'];
    this.releases = new Int32Array(this.hold + 1);
    this.width = p['core.issueWidth'];
    this.speculation =
      p['core.replayQueueSize'] > 0
        ? new SpeculativeIssue(pipe, p, rename, execute, loadStore)
        : null;
    this.candidates = new Array(p['core.issueQueueSize']).fill(pipe.ring[0]);
    this.woken = [...this.candidates];
  }

  insert(uop: Uop): void {
    this.occupancy++;
    if (uop.unknownOperands === 0) this.nominate(uop);
  }

  /** Takes out the youngest dispatched instruction. */
  undo(uop: Uop): void {
    if (uop.wakesAt !== NEVER) return;
    this.occupancy--;
    if (this.count > 0 && this.candidates[this.count - 1] === uop) this.count--;
  }

  select(): void {
    const { pipe, candidates, count } = this;
    const { now } = pipe;
    this.contended = NONE;
    if (this.held > 0) this.freeHeld();
    if (this.speculation !== null && !this.speculation.replay()) return;
    if (now < this.firstReadyAt) {
      pipe.wake(this.firstReadyAt);
      return;
    }
    let kept = 0;
    let woken = 0;
    let firstReadyAt = NEVER;
    for (let i = 0; i < count; i++) {
      const uop = candidates[i];
      if (uop.readyAt <= now && this.tryIssue(uop)) {
        woken = this.rename.wakeUsers(uop, this.woken, woken);
        continue;
      }
      candidates[kept++] = uop;
      if (uop.readyAt < firstReadyAt) firstReadyAt = uop.readyAt;
      // One that stays ready waits for a store, and whatever frees it is a move of its own.
      if (uop.readyAt > now) pipe.wake(uop.readyAt);
    }
    this.release(count - kept);
    this.count = kept;
    this.firstReadyAt = firstReadyAt;
    for (let i = 0; i < woken; i++) this.nominate(this.woken[i]);
  }

  private release(entries: number): void {
    if (this.hold === 0) this.occupancy -= entries;
    else {
      this.held += entries;
      this.releases[(this.pipe.now + this.hold) % this.releases.length] = entries;
    }
  }

  /** No cycle is skipped while an entry is held. */
  private freeHeld(): void {
    const at = this.pipe.now % this.releases.length;
    this.occupancy -= this.releases[at];
    this.held -= this.releases[at];
    this.releases[at] = 0;
    this.pipe.moved();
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
      if (uop.unit === Unit.Load && loadStore.isHeldBack(uop)) return false;
      this.speculation.issue(uop);
      return true;
    }
    if (uop.unit === Unit.Load && !loadStore.canLoad(uop)) return false;
    if (uop.unit === Unit.Store && !loadStore.isTranslated(uop)) return false;
    execute.start(uop);
    return true;
  }

  private nominate(uop: Uop): void {
    const { candidates } = this;
    let at = this.count++;
    for (; at > 0 && candidates[at - 1].position > uop.position; at--)
      candidates[at] = candidates[at - 1];
    candidates[at] = uop;
    uop.readyAt = uop.operandsAt;
    if (uop.readyAt < this.firstReadyAt) this.firstReadyAt = uop.readyAt;
  }
}
