import { Unit } from '../components/units.ts';
import { fetchToDispatch } from '../parameters/derived.ts';
import type { Parameters } from '../parameters/schema.ts';
import { counter, slot } from '../recording/counts.ts';
import { NEVER } from '../recording/tracer.ts';
import type { BackEnd } from './back-end.ts';
import type { Fetch } from './fetch.ts';
import type { Pipeline } from './pipeline.ts';
import type { Predict } from './predict.ts';
import type { Redirects } from './redirects.ts';
import type { StoreQueue } from './store-queue.ts';
import { Flag, NONE } from './uop.ts';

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
  private readonly scheme: Parameters['core.recovery'];
  private readonly walkWidth: number;
  private readonly walkDelay: number;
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
    this.repairsReturns = p['branch.rasRepair'];
    this.depth = fetchToDispatch(p);
  }

  step(): void {
    const { pipe, redirects } = this;
    if (this.awaited !== NONE && pipe.committed >= this.awaited) {
      this.awaited = NONE;
      this.restoreBy(pipe.now);
    }
    if (redirects.loadAt <= pipe.now) this.replayLoad(redirects.load);
    if (redirects.branchAt <= pipe.now) this.redirectBranch(redirects.branch);
    pipe.wake(Math.min(redirects.loadAt, redirects.branchAt));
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

  /** Drops all from a position on, youngest first. */
  private flush(from: number): void {
    const { pipe, stores } = this;
    const { tracer } = pipe.recorder;
    const sequence = pipe.retired + from - pipe.committed;
    for (let position = pipe.predicted - 1; position >= from; position--) {
      const uop = pipe.at(position);
      tracer?.add(uop.id, sequence, true, uop, uop, pipe.now);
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
    this.fetch.flush();
    pipe.moved();
  }

  private redirectBranch(position: number): void {
    const { pipe } = this;
    const { counters } = pipe;
    const branch = pipe.at(position);
    branch.flags &= ~Flag.Unresolved;
    branch.predictedPc = branch.nextPc;
    counters[RESOLVE_CYCLES] += pipe.now - branch.dispatchedAt;
    counters[WALKED] += pipe.dispatched - position - 1;
    counters[BUBBLE_CYCLES] += this.depth;
    if (!this.repairsReturns) this.disturbReturns(position + 1);
    this.redirects.cancelFrom(position);
    this.restart(position + 1, false);
  }

  /** The calls and returns that the wrong path has decoded stay on the return stack. */
  private disturbReturns(from: number): void {
    const { pipe } = this;
    for (let position = from; position < pipe.fetched; position++) {
      const uop = pipe.at(position);
      if (position >= pipe.dispatched && uop.arrivesAt > pipe.now - pipe.frozenCycles + 1) return;
      if (uop.unit === Unit.Branch) pipe.predictor.followCalls(uop);
    }
  }

  private replayLoad(position: number): void {
    this.pipe.counters[VIOLATIONS]++;
    this.redirects.cancelFrom(position);
    this.stores.forgetViolators(position);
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
      pipe.walkEndsAt = start + Math.ceil(undone / this.walkWidth);
    } else if (this.scheme === 'commit') {
      this.awaited = from;
      this.restoredAt = NEVER;
    }
  }

  private restoreBy(cycle: number): void {
    this.restoredAt = cycle;
    if (!this.isReplay) this.pipe.counters[CYCLES] += this.restoredAt - this.flushedAt;
  }
}
