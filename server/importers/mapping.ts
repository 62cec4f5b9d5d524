import { evaluate } from '../../analysis/tree/formula.ts';
import type { Counters } from '../../analysis/vocabulary/run.ts';
import { isVocabulary } from '../store/result-tables.ts';
import type { CounterView } from './counter-view.ts';

/**
 * A formula over raw counters for `cycles`, `instructions` and each counter of the vocabulary that
 * a format has. A formula can read the entries above it. Any other name is a working value.
 */
export type Mapping = Record<string, string>;

/** What one core did in one stretch of time. */
export interface Measured {
  cycles: number | null;
  instructions: number | null;
  counters: Counters;
}

/** The entries of a mapping whose counters are there. */
export function evaluateMapping(mapping: Mapping, view: CounterView): Map<string, number> {
  const values = new Map<string, number>();
  const lookup = (name: string): number | null => values.get(name) ?? view.get(name);
  for (const name in mapping) {
    const value = evaluate(mapping[name], lookup);
    if (value !== null) values.set(name, value);
  }
  return values;
}

/** Entries that apply only where the formula `when` is known and is not zero. */
export type Section = [when: string, entries: Mapping];

export function applicable(sections: Section[], view: CounterView): Mapping {
  const holds = ([when]: Section): boolean => Boolean(evaluate(when, (name) => view.get(name)));
  return Object.assign({}, ...sections.filter(holds).map(([, entries]) => entries));
}

/** The formula for the sum of those of these counters that are there. */
export const sumOfKnown = (names: string[]): string => `sum(${names.map((name) => `{${name}}`)})`;

/** The vocabulary's part of a built-in mapping, in whole numbers as all its counters are. */
export function measure(mapping: Mapping, view: CounterView): Measured {
  const values = evaluateMapping(mapping, view);
  const counters: Counters = {};
  for (const [name, value] of values) {
    if (isVocabulary(name)) counters[name] = Math.max(0, Math.round(value));
  }
  return {
    cycles: values.get('cycles') ?? null,
    instructions: values.get('instructions') ?? null,
    counters,
  };
}

/** The entries of a cache or TLB that counts only its accesses and its misses. */
export function accessesAndMisses(level: string, accesses: string, misses: string): Mapping {
  return {
    [`${level}.accesses`]: accesses,
    [`${level}.misses`]: misses,
    [`${level}.hits`]: `${level}.accesses - ${level}.misses`,
  };
}
