import { Depth } from '../components/memory/level.ts';
import type { Executed } from '../machine/executed.ts';
import type { StageTimes } from '../recording/tracer.ts';
import type { Operation } from './operations.ts';

/** The timestamps of the instruction in hand. One record serves them all. */
export class Timing implements StageTimes {
  fetchedAt = 0;
  dispatchedAt = 0;
  issuedAt = 0;
  /** When a user of the result can issue. */
  doneAt = 0;
  /** The slot cause of waiting for it. */
  cause = 0;
  /** What served it, if it is a load. */
  depth: Depth = Depth.L1;
  /** For a load that has passed a store that it overlaps: when that is found out. Otherwise 0. */
  violatedAt = 0;

  set(issuedAt: number, doneAt: number, cause: number): void {
    this.issuedAt = issuedAt;
    this.doneAt = doneAt;
    this.cause = cause;
  }
}

/** What lies between the front end and commit. */
export interface BackEnd {
  /**
   * Holds the clock until the instruction can dispatch, fills in its times, and returns the cycle
   * of its commit, which comes no sooner than `hold` cycles after its result.
   */
  time(instruction: Executed, operation: Operation, hold: number): number;
  /** Instructions that have dispatched and not issued, with its counters brought up to the clock. */
  settle(): number;
}
