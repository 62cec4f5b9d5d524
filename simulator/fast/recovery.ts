import { Registers } from '../isa/kinds.ts';
import type { Parameters } from '../parameters/schema.ts';
import { counter, slot } from '../recording/counts.ts';
import type { Clock } from './clock.ts';
import type { FrontEnd } from './front-end.ts';
import type { Window } from './window.ts';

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

/** How many instructions an out-of-order core holds before its registers or issue queue run out. */
export function usableWindow(p: Parameters): number {
  const byRegisters = (p['core.intRegisters'] - Registers.Architectural) / SHARE_WITH_RESULT;
  const byQueue = p['core.issueQueueSize'] / SHARE_WAITING;
  return Math.min(p['core.robSize'], byRegisters, byQueue) | 0;
}

/** Charges flushes. No wrong path is run, so what one would have dispatched is estimated. */
export class Recovery {
  readonly resolveDepth: number;
  private readonly scheme: Parameters['core.recovery'];
  private readonly walkWidth: number;
  private readonly walkDelay: number;
  private readonly usable: number;

  constructor(
    p: Parameters,
    private readonly counters: Float64Array,
    private readonly clock: Clock,
    private readonly frontEnd: FrontEnd,
    private readonly window: Window,
  ) {
    const isInOrder = p['core.issueOrder'] === 'in-order';
    this.resolveDepth = p['core.resolveDepth'];
    this.scheme = isInOrder ? 'checkpoint' : p['core.recovery'];
    this.walkWidth = p['core.walkWidth'];
    this.walkDelay = p['core.recoveryDelay'];
    this.usable = isInOrder ? 0 : usableWindow(p);
  }

  /** The branch that has just been timed has its result in a cycle. */
  mispredict(doneAt: number): void {
    const { clock, frontEnd, counters } = this;
    const cycle = doneAt + this.resolveDepth;
    const undone = this.undoneAt(cycle);
    const restoredAt = this.restoredAt(cycle, undone);
    counters[RESOLVE_CYCLES] += cycle - clock.now;
    counters[WALKED] += undone;
    counters[BUBBLE_CYCLES] += frontEnd.depth;
    counters[CYCLES] += restoredAt - cycle;
    frontEnd.redirect(cycle, REDIRECT);
    clock.waitUntil(cycle, FLUSHED);
    clock.waitUntil(cycle + frontEnd.depth, REDIRECT);
    clock.waitUntil(restoredAt, RECOVERY);
  }

  /** The load in hand has passed a store whose address is known in a cycle, and is fetched again. */
  replay(foundAt: number): void {
    const { clock, frontEnd } = this;
    const cycle = foundAt + 1 + this.resolveDepth;
    const restoredAt = this.restoredAt(cycle, this.undoneAt(cycle));
    this.counters[VIOLATIONS]++;
    frontEnd.redirect(cycle, ORDERING);
    clock.waitUntil(Math.max(cycle + frontEnd.depth, restoredAt), ORDERING);
  }

  /** Dispatch would have gone on at the usual rate until the flush, or until the window was full. */
  private undoneAt(cycle: number): number {
    if (this.usable === 0) return 0;
    const { clock, frontEnd, window } = this;
    const dispatched =
      Math.min(clock.width, frontEnd.rate || clock.width) * (cycle - clock.now - 0.5);
    return Math.max(0, Math.min(Math.round(dispatched) | 0, this.usable - window.heldAt(cycle)));
  }

  private restoredAt(cycle: number, undone: number): number {
    if (this.scheme === 'walk') {
      return (cycle + this.walkDelay + Math.ceil(undone / this.walkWidth)) | 0;
    }
    return this.scheme === 'commit' ? Math.max(cycle, this.window.lastCommitAt) + 1 : cycle;
  }
}
