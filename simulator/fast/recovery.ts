import type { Parameters } from '../parameters/schema.ts';
import { counter, slot } from '../recording/counts.ts';
import type { Parts } from './parts.ts';

const RESOLVE_CYCLES = counter('branch.resolveCycles');
const WALKED = counter('recovery.walked');
const CYCLES = counter('recovery.cycles');
const BUBBLE_CYCLES = counter('recovery.bubbleCycles');
const VIOLATIONS = counter('lsu.violations');
const FLUSHED = slot('badSpeculation.flushed');
const REDIRECT = slot('badSpeculation.redirect');
const RECOVERY = slot('badSpeculation.recovery');
const ORDERING = slot('backend.memory.ordering');
/** Of a wrong path's instructions: those that write a register, and that wait for a slow result. */
const SHARE_WITH_RESULT = 0.75;
const SHARE_WAITING = 0.6;

/** Charges flushes. No wrong path is run, so what one would have dispatched is estimated. */
export class Recovery {
  readonly resolveDepth: number;
  private readonly scheme: Parameters['core.recovery'];
  private readonly walkWidth: number;
  private readonly runsWrongPath: boolean;
  /** How many instructions the window holds before the registers or the issue queue run out. */
  private readonly usable: number;

  constructor(
    p: Parameters,
    private readonly parts: Parts,
  ) {
    this.resolveDepth = p['core.resolveDepth'];
    this.runsWrongPath = p['core.issueOrder'] === 'out-of-order';
    this.scheme = this.runsWrongPath ? p['core.recovery'] : 'checkpoint';
    this.walkWidth = p['core.walkWidth'];
    const byRegisters = (p['core.intRegisters'] - 32) / SHARE_WITH_RESULT;
    this.usable = Math.min(
      p['core.robSize'],
      byRegisters,
      p['core.issueQueueSize'] / SHARE_WAITING,
    );
  }

  /** The branch that has just been timed redirects fetch in a cycle. */
  mispredict(cycle: number): void {
    const { clock, frontEnd } = this.parts;
    const { counters } = this.parts.counts;
    const undone = this.undoneAt(cycle);
    const restoredAt = this.restoredAt(cycle, undone);
    counters[RESOLVE_CYCLES] += cycle - clock.now;
    counters[WALKED] += undone;
    counters[BUBBLE_CYCLES] += frontEnd.depth;
    counters[CYCLES] += restoredAt - cycle;
    frontEnd.redirect(cycle, REDIRECT, clock.now);
    clock.waitUntil(cycle, FLUSHED);
    clock.waitUntil(cycle + frontEnd.depth, REDIRECT);
    clock.waitUntil(restoredAt, RECOVERY);
  }

  /** The load in hand has passed a store whose address is known in a cycle, and is fetched again. */
  replay(foundAt: number): void {
    const { clock, frontEnd, counts } = this.parts;
    const cycle = foundAt + 1 + this.resolveDepth;
    const restoredAt = this.restoredAt(cycle, this.undoneAt(cycle));
    counts.counters[VIOLATIONS]++;
    frontEnd.redirect(cycle, ORDERING, clock.now);
    clock.waitUntil(Math.max(cycle + frontEnd.depth, restoredAt), ORDERING);
  }

  /** Dispatch would have gone on at the usual rate until the flush, or until the window was full. */
  private undoneAt(cycle: number): number {
    if (!this.runsWrongPath) return 0;
    const { clock, frontEnd, window } = this.parts;
    const dispatched =
      Math.min(clock.width, frontEnd.rate || clock.width) * (cycle - clock.now - 0.5);
    const room = this.usable - window.heldAt(cycle);
    return Math.max(0, Math.round(Math.min(dispatched, room)));
  }

  private restoredAt(cycle: number, undone: number): number {
    if (this.scheme === 'walk') return cycle + Math.ceil(undone / this.walkWidth);
    return this.scheme === 'commit' ? Math.max(cycle, this.parts.window.lastCommitAt) + 1 : cycle;
  }
}
