import { NEVER, NONE } from '../components/sentinels.ts';
import { UNIT_STALLS, Unit } from '../components/units.ts';
import type { Parameters } from '../parameters/schema.ts';
import { Candidates, Word } from './candidates.ts';
import type { Execute } from './execute.ts';
import { FreeList } from './free-list.ts';
import type { LoadStore } from './load-store.ts';
import type { Pipeline } from './pipeline.ts';
import type { Rename } from './rename.ts';
import { SpeculativeIssue } from './speculative-issue.ts';
import type { Uop } from './uop.ts';

/** Selects ready instructions. It looks only at those whose producers have issued. */
export class IssueQueue {
  readonly entries: FreeList;
  /** The slot cause of the unit that turned a ready instruction away in this cycle, or `NONE`. */
  contended = NONE;
  private readonly width: number;
  private readonly hold: number;
  private readonly speculation: SpeculativeIssue | null;
  private readonly candidates: Candidates;
  /** Since when replays have stopped the scheduler. */
  private stoppedAt = NEVER;

  constructor(
    private readonly pipe: Pipeline,
    p: Parameters,
    private readonly rename: Rename,
    private readonly execute: Execute,
    private readonly loadStore: LoadStore,
  ) {
    this.hold = p['core.issueQueueHold'];
    this.width = p['core.issueWidth'];
    this.speculation =
      p['core.replayQueueSize'] > 0
        ? new SpeculativeIssue(pipe, p, rename, execute, loadStore)
        : null;
    this.candidates = new Candidates(pipe, p);
    const isNumbered = p['core.select'] !== 'oldest' || p['core.boundUnits'];
    const isHeld = this.hold > 0 || this.speculation !== null;
    this.entries = new FreeList(p['core.issueQueueSize'], !isNumbered && !isHeld);
  }

  get holdsFlushed(): boolean {
    return this.speculation?.queue.holdsFlushed === true;
  }

  /** Renames an instruction into the queue. */
  insert(uop: Uop): void {
    if (this.speculation !== null) this.speculation.noteProducers(uop);
    this.rename.rename(uop);
    uop.entry = this.entries.take();
    if (uop.unknownOperands === 0) this.candidates.add(uop);
  }

  /** Takes out the youngest dispatched instruction. */
  undo(uop: Uop): void {
    if (uop.wakesAt !== NEVER) {
      this.speculation?.undo(uop);
      return;
    }
    this.entries.release(uop.entry, this.pipe.now);
    if (uop.unknownOperands === 0) this.candidates.remove(uop);
  }

  select(): void {
    const { pipe, candidates, speculation } = this;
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
    if (now < candidates.firstReadyAt) pipe.wake(candidates.firstReadyAt);
    else this.scan(selectedAt);
  }

  private scan(selectedAt: number): void {
    const { candidates } = this;
    const { start, end } = candidates;
    const { now } = this.pipe;
    // Of those that stay: the first time at which one is ready, and the first that lies ahead.
    let firstReadyAt = NEVER;
    let nextReadyAt = NEVER;
    candidates.firstReadyAt = NEVER;
    for (let first = start; first < end; first += Word.Bits) {
      for (let bits = candidates.wordAt(first); bits !== 0; bits &= (bits - 1) | 0) {
        const rank = first | (Word.Mask - Math.clz32(bits & -bits));
        let readyAt = candidates.readyAt(rank);
        if (readyAt <= selectedAt) {
          const uop = candidates.at(rank);
          if (this.hasUnit(uop) && this.tryIssue(uop) === true) continue;
          readyAt = uop.readyAt | 0;
          candidates.postpone(rank, readyAt);
        }
        if (readyAt < firstReadyAt) firstReadyAt = readyAt;
        // One that stays ready waits for a store, and whatever frees it is a move of its own.
        if (readyAt > now && readyAt < nextReadyAt) nextReadyAt = readyAt;
      }
    }
    if (firstReadyAt < candidates.firstReadyAt) candidates.firstReadyAt = firstReadyAt;
    this.pipe.wake(nextReadyAt);
  }

  private hasUnit(uop: Uop): boolean {
    const { execute } = this;
    if (execute.started === this.width) {
      if (this.contended === NONE) this.contended = UNIT_STALLS[Unit.Alu];
      return false;
    }
    const freeAt = execute.freeAt(uop);
    if (freeAt <= this.pipe.now) return true;
    uop.readyAt = freeAt;
    if (this.contended === NONE) this.contended = uop.units.stall;
    return false;
  }

  private tryIssue(uop: Uop): boolean {
    const { speculation } = this;
    if (speculation !== null) {
      if (!speculation.admits(uop)) return false;
      speculation.issue(uop);
    } else if (uop.unit < Unit.Load || this.loadStore.canGo(uop)) this.execute.start(uop, 0);
    else return false;
    this.candidates.remove(uop);
    this.entries.release(
      uop.entry,
      (speculation === null ? this.pipe.now : uop.wakesAt) + this.hold,
    );
    this.rename.wakeUsers(uop, this.candidates);
    return true;
  }
}
