import type { BenchmarkResult } from '../vocabulary/run.ts';
import type { Sides } from '../vocabulary/sides.ts';

/** The committed instructions that both sides cover, in the candidate's sequence numbers. */
export interface Region {
  first: number;
  last: number;
  /** What to add to a sequence number of the reference to get the candidate's. */
  shift: number;
}

export function regionOf({ firstInstruction, lastInstruction }: BenchmarkResult): Region {
  return { first: firstInstruction ?? 0, last: lastInstruction ?? Infinity, shift: 0 };
}

/**
 * Two timed regions of one length are the same region, even where they start at different counts:
 * printing an earlier, different time takes a different number of instructions.
 */
export function sharedRegion(sides: Sides<BenchmarkResult>): Region {
  const reference = regionOf(sides.reference);
  const candidate = regionOf(sides.candidate);
  const isTimedAlike =
    Boolean(sides.reference.cycles && sides.candidate.cycles) &&
    reference.first > 0 &&
    candidate.first > 0 &&
    reference.last - reference.first === candidate.last - candidate.first;
  if (isTimedAlike) return { ...candidate, shift: candidate.first - reference.first };
  const first = Math.max(reference.first, candidate.first);
  return { first, last: Math.min(reference.last, candidate.last), shift: 0 };
}

/** Whether one side covers a whole run, and the other only a timed region inside it. */
export function isWholeAgainstRegion(sides: Sides<BenchmarkResult>): boolean {
  const holds = (whole: BenchmarkResult, part: BenchmarkResult): boolean =>
    whole.firstInstruction === 0 &&
    (part.firstInstruction ?? 0) > 0 &&
    whole.checksum === null &&
    (whole.lastInstruction ?? 0) >= (part.firstInstruction ?? 0);
  return holds(sides.reference, sides.candidate) || holds(sides.candidate, sides.reference);
}
