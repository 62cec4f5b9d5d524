import type { Component } from '../vocabulary/components.ts';
import type { Case } from './case.ts';
import type { Aspect } from './types.ts';

/**
 * How far a signal can be trusted to be a cause and not a symptom, most first:
 * - a `property` of a part, such as a latency or a size, which nothing else can move;
 * - a `rate` of events, which the timing of other parts moves a little;
 * - a `wait`, which grows wherever work piles up;
 * - a `stall`, which only says where the time went.
 */
export type Grade = 'property' | 'rate' | 'wait' | 'stall';

/** What a signal shows in one benchmark. */
export interface Reading {
  /** The most CPI that the change could account for; positive if it slows the candidate. */
  reach: number;
  /** From 0 to 1: how far the change stands out from what timing alone would move. */
  strength: number;
  /** Random events could differ by as much. */
  couldBeChance?: boolean;
  /** A clause that says what changed. */
  text: () => string;
}

/** Whom a signal blames, and what follows from that. */
export interface Suspect {
  component: Component;
  aspect: Aspect;
  /** The paths of the CPI stack in which its cost shows. */
  causes: string[];
  node: string | null;
  next: string;
  /** The headline, where the component and the aspect do not say it well. */
  faults?: [costsTime: string, savesTime: string];
}

/** A quantity that belongs to one component. */
export interface Signal extends Suspect {
  grade: Grade;
  /** Null where the counters are missing or did not move. */
  read: (benchmark: Case) => Reading | null;
}
