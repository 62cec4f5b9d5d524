import { slotTotals } from '../compare/stacks.ts';
import type { Timed } from '../compare/types.ts';
import type { Named } from './compiled.ts';
import { compute, type Lookup } from './formula.ts';

/** A benchmark's counters, with `cycles`, `instructions`, `slots` and the CPI of each `stack.<path>`. */
export function counterLookup({ counters, cycles, instructions }: Timed): Lookup {
  const slots = slotTotals(counters);
  const total = slots.get('');
  const derived = new Map([
    ['cycles', cycles],
    ['instructions', instructions],
  ]);
  if (total) {
    derived.set('slots', total);
    for (const [path, count] of slots) {
      derived.set(`stack.${path}`, (count / total) * (cycles / instructions));
    }
  }
  return (name) => derived.get(name) ?? (Object.hasOwn(counters, name) ? counters[name] : null);
}

/** Adds the named formulas to a lookup. Each is computed once. */
export function withNames(named: Map<string, Named>, counters: Lookup): Lookup {
  const values = new Map<string, number | null>();
  const lookup: Lookup = (name) => {
    let value = values.get(name);
    if (value === undefined) {
      const formula = named.get(name)?.formula;
      value = formula === undefined ? (counters(name) ?? null) : compute(formula, lookup);
      values.set(name, value);
    }
    return value;
  };
  return lookup;
}
