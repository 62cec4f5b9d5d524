import type { Timed } from '../compare/types.ts';
import type { Run } from '../vocabulary/run.ts';
import { onBothSides, type Sides } from '../vocabulary/sides.ts';
import { cpiBound, windowNeed } from './bounds.ts';
import { checklistOf } from './checklist.ts';
import { compareLevels } from './levels.ts';
import type { MlpReport } from './types.ts';

/** The ROB size among a run's parameters, under our name or gem5's. */
export function robSizeOf(parameters: Run['parameters'] | undefined): number | null {
  const named = Object.entries(parameters ?? {}).find(([key]) =>
    /(^core\.robSize|numROBEntries)$/.test(key),
  );
  return Number(named?.[1]) || null;
}

export function mlpReport(
  pair: Sides<Timed>,
  robSizes: Sides<number | null> = { reference: null, candidate: null },
): MlpReport {
  const levels = compareLevels(pair);
  return {
    levels,
    firstDifference: levels.find(({ differs }) => differs)?.level ?? null,
    checklist: checklistOf(pair, levels),
    bound: onBothSides(pair, cpiBound),
    window: onBothSides(pair, (benchmark, side) => windowNeed(benchmark, robSizes[side])),
  };
}
