import { intervalGaps } from '../align/intervals.ts';
import { pcGaps } from '../align/profiles.ts';
import type { Pair } from '../compare/types.ts';
import type { Place } from './types.ts';

/** The PC and the interval at which the gap of this sign is largest, as far as the runs tell. */
export function placeIn(pair: Pair, sign: number): Place {
  const worst = <Gap extends { cpi: number }>(gaps: Gap[]): Gap | undefined =>
    gaps.reduce((best, gap) => (sign * gap.cpi > sign * best.cpi ? gap : best), gaps[0]);
  const interval = worst(intervalGaps(pair));
  return {
    benchmark: pair.benchmark,
    pc: worst(pcGaps(pair))?.pc ?? null,
    firstInstruction: interval?.firstInstruction ?? null,
    lastInstruction: interval?.lastInstruction ?? null,
  };
}
