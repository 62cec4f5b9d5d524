import type { Timed } from '../compare/types.ts';
import type { Sides } from '../vocabulary/sides.ts';
import type { Intervals } from '../vocabulary/tables.ts';
import { sharedRegion } from './region.ts';
import type { IntervalGap } from './types.ts';

/** Reads the cycles up to a sequence number, which must not fall from call to call. */
function clockOf({ firstInstruction, instructions, cycles }: Intervals, shift: number) {
  let row = 0;
  let elapsed = 0;
  return (sequence: number): number => {
    while (row < cycles.length && firstInstruction[row] + shift + instructions[row] <= sequence) {
      elapsed += cycles[row++];
    }
    if (row === cycles.length) return elapsed;
    const inside = Math.max(0, sequence - firstInstruction[row] - shift);
    return inside > 0 ? elapsed + (cycles[row] * inside) / instructions[row] : elapsed;
  };
}

/** The gap in each of the candidate's intervals. Where the reference's are cut elsewhere, they are shared out evenly. */
export function intervalGaps(pair: Sides<Timed>): IntervalGap[] {
  const { intervals } = pair.candidate;
  if (!intervals || !pair.reference.intervals) return [];
  const region = sharedRegion(pair);
  const referenceClock = clockOf(pair.reference.intervals, region.shift);
  const candidateClock = clockOf(intervals, 0);
  return [...intervals.firstInstruction].flatMap((start, row) => {
    const firstInstruction = Math.max(start, region.first);
    const end = Math.min(start + intervals.instructions[row], region.last + 1);
    if (end <= firstInstruction) return [];
    const [reference, candidate] = [referenceClock, candidateClock].map((clock) => {
      const before = clock(firstInstruction);
      return clock(end) - before;
    });
    const cpi = (candidate - reference) / pair.candidate.instructions;
    return [{ firstInstruction, lastInstruction: end - 1, reference, candidate, cpi }];
  });
}
