import type { Counters } from '../vocabulary/run.ts';
import { SLOT_CAUSES, stackOf } from '../vocabulary/stack.ts';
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

const countedIn = (counters: Counters) =>
  SLOT_NODES.filter(({ counter }) => counters[counter] !== undefined);

/** The slots at and under each path that has any counter; the empty path has them all. */
export function slotTotals(counters: Counters): Map<string, number> {
  const totals = new Map<string, number>();
  for (const { counter, lineage } of countedIn(counters)) {
    for (const path of lineage) totals.set(path, (totals.get(path) ?? 0) + counters[counter]);
  }
  return totals;
}

export function detailedStack(benchmark: Timed): DetailedStack | null {
  const cpi = benchmark.cycles / benchmark.instructions;
  const slots: Counters = {};
  let total = 0;
  const counted = countedIn(benchmark.counters);
  for (const { counter } of counted) {
    slots[counter] = benchmark.counters[counter];
    total += slots[counter];
  }
  const top = stackOf(slots, cpi);
  if (!top) return null;
  const causes = Object.fromEntries(
    counted.map(({ path, counter }) => [path, (slots[counter] / total) * cpi]),
  );
  return { top, causes, isEstimate: benchmark.stackIsEstimate ?? false };
}
