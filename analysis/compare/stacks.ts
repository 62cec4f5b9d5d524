import type { Counters } from '../vocabulary/run.ts';
import { SLOT_CAUSES, stackBy } from '../vocabulary/stack.ts';
import type { DetailedStack, Timed } from './types.ts';

/** `a.b.c` gives the empty path, `a`, `a.b` and `a.b.c`. */
const lineage = (path: string): string[] => [
  '',
  ...path.split('.').map((_, index, parts) => parts.slice(0, index + 1).join('.')),
];

/** Every cause, and every node above one. */
export const STACK_PATHS = [...new Set(Object.keys(SLOT_CAUSES).flatMap(lineage))].filter(Boolean);

const SLOT_NODES = STACK_PATHS.map((path) => ({
  path,
  counter: `slots.${path}`,
  lineage: lineage(path),
}));

/** The counters that a CPI stack is made of. */
export const SLOT_COUNTERS = SLOT_NODES.map(({ counter }) => counter);

const knownTotals = new WeakMap<Counters, ReadonlyMap<string, number>>();

/** The slots at and under each path that has any counter; the empty path has them all. */
export function slotTotals(counters: Counters): ReadonlyMap<string, number> {
  const earlier = knownTotals.get(counters);
  if (earlier) return earlier;
  const totals = new Map<string, number>();
  for (const { counter, lineage } of SLOT_NODES) {
    const slots = counters[counter];
    if (slots === undefined) continue;
    for (const path of lineage) totals.set(path, (totals.get(path) ?? 0) + slots);
  }
  knownTotals.set(counters, totals);
  return totals;
}

export function detailedStack(benchmark: Timed): DetailedStack | null {
  const { counters, cycles, instructions, stackIsEstimate = false } = benchmark;
  const totals = slotTotals(counters);
  const total = totals.get('');
  if (!total) return null;
  const cpiOf = (slots = 0): number => (slots / total) * (cycles / instructions);
  const causes: Record<string, number> = {};
  for (const { path, counter } of SLOT_NODES) {
    if (counters[counter] !== undefined) causes[path] = cpiOf(counters[counter]);
  }
  return { top: stackBy((path) => cpiOf(totals.get(path))), causes, isEstimate: stackIsEstimate };
}
