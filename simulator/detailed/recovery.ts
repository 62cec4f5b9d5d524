import { NEVER, NONE } from '../components/sentinels.ts';
import { Unit } from '../components/units.ts';
import { fetchToDispatch } from '../parameters/derived.ts';
import type { Parameters } from '../parameters/schema.ts';
import { counter, slot } from '../recording/counts.ts';
import type { BackEnd } from './back-end.ts';
import type { Fetch } from './fetch.ts';
import type { Pipeline } from './pipeline.ts';
import type { Predict } from './predict.ts';
import type { Redirects } from './redirects.ts';
import type { StoreQueue } from './store-queue.ts';
import { Flag, type Uop } from './uop.ts';

const RESOLVE_CYCLES = counter('branch.resolveCycles');
const WALKED = counter('recovery.walked');
const CYCLES = counter('recovery.cycles');
const BUBBLE_CYCLES = counter('recovery.bubbleCycles');
const VIOLATIONS = counter('lsu.violations');
const RETIRING = slot('retiring');
const REDIRECT = slot('badSpeculation.redirect');
const RECOVERY = slot('badSpeculation.recovery');
const ORDERING = slot('backend.memory.ordering');

/** Flushes the pipeline, then holds dispatch while the rename state and the front end catch up. */
export class Recovery {
  /** Dispatch waits for the later of these two. */
  private refilledAt = 0;
  private restoredAt = 0;
  /** Recovering at commit: the position before which all must commit. */
  private awaited = NONE;
  private flushedAt = 0;
  private isReplay = false;
  /** It is that of a branch of the true path. */
  private isCounted = false;
  private readonly scheme: Parameters['core.recovery'];
  private readonly walkWidth: number;
  private readonly walkDelay: number;
  private readonly lock: number;
  private readonly repairsHistory: boolean;
  private readonly repairsReturns: boolean;
  private readonly depth: number;

  constructor(
    private readonly pipe: Pipeline,
    p: Parameters,
    private readonly redirects: Redirects,
    private readonly predict: Predict,
    private readonly fetch: Fetch,
    private readonly backEnd: BackEnd,
    private readonly stores: StoreQueue,
  ) {
    this.scheme = p['core.issueOrder'] === 'in-order' ? 'checkpoint' : p['core.recovery'];
    this.walkWidth = p['core.walkWidth'];
    this.walkDelay = p['core.recoveryDelay'];
    this.lock = p['core.issueOrder'] === 'in-order' ? 0 : p['core.recoveryLock'];
    this.repairsHistory = p['branch.historyRepair'];
    this.repairsReturns = p['branch.rasRepair'];
    this.depth = fetchToDispatch(p);
  }

  step(): void {
    const { pipe, redirects } = this;
    if (this.awaited !== NONE && pipe.committed >= this.awaited) {
      this.awaited = NONE;
      this.restoreBy(pipe.now);
    }
    const uop = redirects.oldestDue();
    if (uop === null || (this.lock > 0 && this.defers(uop))) return;
    redirects.cancelFrom(uop.position);
    if (uop.flags & Flag.Violates) this.replayLoad(uop);
    else this.redirectBranch(uop);
  }

  /** The slot cause with which it holds dispatch in this cycle, or `NONE`. */
  hold(): number {
    const { pipe } = this;
    const isRefilling = pipe.now < this.refilledAt;
    if (!isRefilling && pipe.now >= this.restoredAt) return NONE;
    pipe.wake(isRefilling ? this.refilledAt : this.restoredAt);
    if (this.isReplay) return ORDERING;
    return isRefilling ? REDIRECT : RECOVERY;
  }

  /** A flush that meets a recovery in progress is left to commit. */
  private defers(uop: Uop): boolean {
    const { pipe } = this;
    const isLocked = pipe.now <= pipe.commitsFrom;
    if (isLocked) pipe.wake(pipe.commitsFrom + 1);
    if (isLocked || this.backEnd.holdsFlushed) {
      uop.flags |= Flag.Deferred;
      return true;
    }
    return (uop.flags & Flag.Deferred) !== 0 && pipe.committed < uop.position;
  }

  /** Drops all from a position on, youngest first. */
  private flush(from: number): void {
    const { pipe, stores } = this;
    const { tracer } = pipe.recorder;
    const sequence = pipe.retired + from - pipe.committed;
    for (let position = pipe.predicted - 1; position >= from; position--) {
      const uop = pipe.at(position);
      if (tracer !== null) tracer.add(uop.id, sequence, true, uop, uop, pipe.now);
      if (uop.unit === Unit.Branch && uop.flags & Flag.WrongPath && !this.leavesReturns(uop)) {
        pipe.predictor.undoCalls(uop, uop.overwritten);
      }
      if (position >= pipe.dispatched) continue;
      this.backEnd.undo(uop);
      if (uop.unit === Unit.Load) pipe.loads--;
      else if (uop.unit === Unit.Store) stores.allocated--;
      if (uop.flags & Flag.WrongPath) continue;
      pipe.counters[RETIRING]--;
      pipe.counters[ORDERING]++;
    }
    pipe.dispatched = from;
    pipe.fetched = from;
    pipe.predicted = from;
    pipe.predictedBlocks = 0;
    pipe.fetchedBlocks = 0;
    pipe.isPastMispredict = false;
    this.fetch.abandon();
    pipe.moved();
  }

  /** Without repair, the calls and returns that a wrong path has decoded stay on the return stack. */
  private leavesReturns({ position, arrivesAt }: Uop): boolean {
    const { pipe } = this;
    if (this.repairsReturns || position >= pipe.fetched) return false;
    return position < pipe.dispatched || arrivesAt <= pipe.now - pipe.frozenCycles + 1;
  }

  private redirectBranch(branch: Uop): void {
    const { pipe } = this;
    const { counters } = pipe;
    const next = branch.position + 1;
    branch.flags &= ~Flag.Unresolved;
    branch.predictedPc = branch.nextPc;
    this.isCounted = !(branch.flags & Flag.WrongPath);
    if (this.isCounted) {
      counters[RESOLVE_CYCLES] += pipe.now - branch.dispatchedAt;
      counters[WALKED] += pipe.dispatched - next;
      counters[BUBBLE_CYCLES] += this.depth;
    }
    if (this.repairsHistory) pipe.predictor.repair(branch, branch.history);
    this.restart(next, false);
    if (this.isCounted) return;
    this.predict.retrace(next);
    pipe.isPastMispredict = true;
  }

  private replayLoad({ position }: Uop): void {
    this.pipe.counters[VIOLATIONS]++;
    this.stores.forgetViolators(position);
    this.isCounted = false;
    this.restart(position, true);
  }

  private restart(from: number, isReplay: boolean): void {
    const { pipe } = this;
    const { now } = pipe;
    const undone = pipe.dispatched - from;
    this.flush(from);
    this.predict.resume(now, isReplay ? ORDERING : REDIRECT);
    this.isReplay = isReplay;
    this.flushedAt = now;
    this.refilledAt = now + this.depth;
    if (this.scheme === 'walk') {
      const start = Math.max(now + this.walkDelay, this.restoredAt);
      this.restoreBy(start + Math.ceil(undone / this.walkWidth));
      pipe.commitsFrom = start + Math.ceil(undone / this.walkWidth);
    } else if (this.scheme === 'commit') {
      this.awaited = from;
      this.restoredAt = NEVER;
    }
    if (this.lock > 0) pipe.commitsFrom = Math.max(pipe.commitsFrom + 1, now + this.lock);
  }

  private restoreBy(cycle: number): void {
    this.restoredAt = cycle;
    if (this.isCounted) this.pipe.counters[CYCLES] += this.restoredAt - this.flushedAt;
  }
}
