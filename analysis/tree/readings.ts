import { slotTotals } from '../compare/stacks.ts';
import type { Timed } from '../compare/types.ts';
import { STACK_PATHS } from '../vocabulary/stack.ts';
import type { Named } from './compiled.ts';
import type { Lookup } from './operations.ts';

const STACK_NAMES = new Map(STACK_PATHS.map((path) => [`stack.${path}`, path]));

/** A benchmark's counters, with `cycles`, `instructions`, `slots` and the CPI of each `stack.<path>`. */
export function counterLookup({ counters, cycles, instructions }: Timed): Lookup {
  const slots = slotTotals(counters);
  const total = slots.get('');
  return (name) => {
    if (name === 'cycles') return cycles;
    if (name === 'instructions') return instructions;
    if (name === 'slots' && total) return total;
    const value = counters[name];
    if (typeof value === 'number') return value;
    if (!total) return null;
    const path = STACK_NAMES.get(name);
    const count = path === undefined ? undefined : slots.get(path);
    return count === undefined ? null : (count / total) * (cycles / instructions);
  };
}

/** Adds the named formulas to a lookup. Each is computed once. */
export function withNames(named: Map<string, Named>, counters: Lookup): Lookup {
  const values = new Map<string, number | null>();
  const lookup: Lookup = (name) => {
    let value = values.get(name);
    if (value === undefined) {
      const formula = named.get(name)?.formula;
      value = formula === undefined ? (counters(name) ?? null) : formula.compute(lookup);
      values.set(name, value);
    }
    return value;
  };
  return lookup;
}
