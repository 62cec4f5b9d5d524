import type { Counters } from '../vocabulary/run.ts';
import { STACK_PATHS, stackBy, sumSlots } from '../vocabulary/stack.ts';
import type { DetailedStack, Timed } from './types.ts';

const knownTotals = new WeakMap<Counters, ReadonlyMap<string, number>>();

/** `sumSlots`, remembered for counters that no longer change. */
export function slotTotals(counters: Counters): ReadonlyMap<string, number> {
  const totals = knownTotals.get(counters) ?? sumSlots(counters);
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
  for (const path of STACK_PATHS) {
    const slots = counters[`slots.${path}`];
    if (slots !== undefined) causes[path] = cpiOf(slots);
  }
  return { top: stackBy((path) => cpiOf(totals.get(path))), causes, isEstimate: stackIsEstimate };
}
