import type { ParameterValue, Run } from '../vocabulary/run.ts';
import { known, onBothSides, type Sides } from '../vocabulary/sides.ts';
import { matchBenchmarks } from './pairing.ts';
import type { ParameterDifference } from './types.ts';

/** Nothing unless both runs carry parameters: their own, or those of their first shared benchmark. */
export function parameterDifferences(runs: Sides<Run>): ParameterDifference[] {
  const [first] = matchBenchmarks(runs);
  const both = known(onBothSides(runs, (run, side) => run.parameters ?? first?.[side].parameters));
  if (!both) return [];
  const maps = onBothSides(
    both,
    (values) => new Map<string, ParameterValue>(Object.entries(values)),
  );
  return [...new Set([...maps.reference.keys(), ...maps.candidate.keys()])]
    .map((parameter) => ({ parameter, ...onBothSides(maps, (map) => map.get(parameter) ?? null) }))
    .filter(({ reference, candidate }) => reference !== candidate);
}
