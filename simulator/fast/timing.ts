import { Depth } from '../components/memory/level.ts';
import type { Unit } from '../components/units.ts';
import type { Executed } from '../machine/executed.ts';
import type { StageTimes } from '../recording/tracer.ts';

/** The timestamps of the instruction in hand. One record serves them all. */
export class Timing implements StageTimes {
  fetchedAt = 0;
  dispatchedAt = 0;
  /** From when it could have issued, but for its operands and a unit. */
  waitingSince = 0;
  operandsAt = 0;
  issuedAt = 0;
  /** When a user of the result can issue. */
  doneAt = 0;
  /** The slot cause of waiting for it. */
  cause = 0;
  /** What served it, if it is a load. */
  depth: Depth = Depth.L1;
  /** For a load that has passed a store that it overlaps: when that is found out. Otherwise 0. */
  violatedAt = 0;
}

/** What lies between the front end and commit. */
export interface BackEnd {
  /** Holds the clock until the instruction can dispatch, and fills in its times. */
  schedule(instruction: Executed, unit: Unit): void;
  /** Returns the cycle in which the instruction commits. */
  commit(instruction: Executed, unit: Unit, notBefore: number): number;
  /** Brings its counters up to the clock. */
  settle(): void;
}
