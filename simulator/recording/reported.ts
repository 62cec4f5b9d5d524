import { COUNTER_NAMES } from '../../analysis/vocabulary/counters.ts';
import type { Parameters } from '../parameters/schema.ts';

/** Prefixes of the counters and histograms of parts that this core lacks. */
export function absentParts(p: Parameters): string[] {
  const caches = (['l2', 'l3'] as const).filter((cache) => p[`${cache}.size`] === 0);
  return [
    ...caches.flatMap((cache) => [`${cache}.`, `mlp.${cache}`]),
    ...(p['l2tlb.entries'] === 0 ? ['l2tlb.'] : []),
  ];
}

/** The name and index of each counter that starts with none of the prefixes. */
export function countersWithout(prefixes: readonly string[]): [string, number][] {
  return COUNTER_NAMES.map((name, index): [string, number] => [name, index]).filter(
    ([name]) => !prefixes.some((prefix) => name.startsWith(prefix)),
  );
}

/** What a histogram gained, without its empty tail. Engines leave idle cycles out of rates. */
export function histogramBetween(
  name: string,
  before: Float64Array | undefined,
  after: Float64Array,
  cycles: number,
): number[] {
  let length = after.length;
  while (length > 1 && after[length - 1] === (before?.[length - 1] ?? 0)) length--;
  const bins = Array.from({ length }, (_, bin) => after[bin] - (before?.[bin] ?? 0));
  if (/perCycle$/i.test(name)) bins[0] = bins.slice(1).reduce((rest, bin) => rest - bin, cycles);
  return bins;
}
