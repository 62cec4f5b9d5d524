import type { Component } from '../../analysis/vocabulary/components.ts';
import { Random } from '../../analysis/vocabulary/random.ts';
import type { ParameterValue } from '../../analysis/vocabulary/run.ts';
import { conflictIn } from '../parameters/conflicts.ts';
import { applies, entryOf, type ParameterKey, type Parameters } from '../parameters/schema.ts';
import { type Bug, referenceOf } from './bug.ts';

const PRESET_NAMES = ['xiangshan', 'out-of-order', 'in-order'];

const keys = (prefixes: string[], names: string[]): ParameterKey[] =>
  prefixes.flatMap((prefix) => names.map((name) => `${prefix}.${name}` as ParameterKey));

const cacheKeys = (cache: string): ParameterKey[] =>
  keys([cache], ['size', 'ways', 'latency', 'mshrs']);

/** The parameters that are changed, by the part to which they belong. */
const CHANGED: [Component, ParameterKey[]][] = [
  ['frontend', keys(['core'], ['fetchWidth', 'frontendDepth'])],
  ['l1i', cacheKeys('l1i')],
  ['branch-predictor', keys(['branch'], ['predictor', 'btbEntries', 'rasEntries'])],
  ['recovery', ['core.walkWidth']],
  ['width', keys(['core'], ['dispatchWidth', 'commitWidth'])],
  ['window', keys(['core'], ['robSize', 'loadQueueSize', 'storeQueueSize'])],
  [
    'execute',
    [
      ...keys(
        ['alu', 'mul', 'div', 'fadd', 'fmul', 'fdiv'].map((unit) => `units.${unit}`),
        ['count', 'latency'],
      ),
      ...keys(['units.load', 'units.store'], ['count']),
    ],
  ],
  ['memory-dependence', ['lsu.dependence']],
  ['l1d', cacheKeys('l1d')],
  ['l2', cacheKeys('l2')],
  ['l3', cacheKeys('l3')],
  ['memory', ['memory.latency']],
  ['prefetcher', keys(['l1d', 'l2'], ['prefetcher'])],
  ['tlb', ['dtlb.entries']],
];

const KNOBS = CHANGED.flatMap(([component, changed]) => changed.map((key) => ({ component, key })));
type Knob = (typeof KNOBS)[number];

/** A number times a factor, or for a choice the one that many steps away. */
function changedValue(key: ParameterKey, from: ParameterValue, factor: number): ParameterValue {
  const { choices, range = [0, 0] } = entryOf(key);
  if (choices)
    return (
      choices.at((choices.indexOf(from) + Math.round(2 * Math.log2(factor))) % choices.length) ??
      from
    );
  return Math.min(range[1], Math.max(1, Math.round(Number(from) * factor)));
}

/** Null where the change would do nothing, or no core can have it. */
function change(
  base: Pick<Bug, 'preset' | 'setting'>,
  { component, key }: Knob,
  factor: number,
): Bug | null {
  const reference = referenceOf(base);
  const value = changedValue(key, reference[key], factor);
  const candidate: Parameters = { ...reference, [key]: value };
  if (!applies(key, reference) || value === reference[key] || conflictIn(candidate)) return null;
  return {
    ...base,
    name: `${key} ${reference[key]} → ${value}`,
    components: [component],
    patch: { [key]: value },
  };
}

/** Every parameter above, lowered and raised, on each preset. */
export function parameterChanges(): Bug[] {
  return PRESET_NAMES.flatMap((preset) =>
    KNOBS.flatMap((knob) => [1 / 4, 2].flatMap((factor) => change({ preset }, knob, factor) ?? [])),
  );
}

const FACTORS = [1 / 16, 1 / 8, 1 / 3, 1 / 2, 2 / 3, 3 / 2, 3, 4];

/** Changes drawn at random, by other factors than those above and on either engine. */
export function drawBugs(seed: number, count: number): Bug[] {
  const random = new Random(seed);
  const bugs: Bug[] = [];
  while (bugs.length < count) {
    const base = {
      preset: random.pick(PRESET_NAMES),
      setting: { engine: random.pick(['detailed', 'fast'] as const) },
    };
    const [component, changed] = random.pick(CHANGED);
    const bug = change(base, { component, key: random.pick(changed) }, random.pick(FACTORS));
    if (bug) bugs.push(bug);
  }
  return bugs;
}

/** Bugs of one preset and setting, at once. */
export function together(bugs: Bug[]): Bug {
  return {
    ...bugs[0],
    name: bugs.map(({ name }) => name).join(' and '),
    components: bugs.flatMap(({ components }) => components),
    patch: Object.assign({}, ...bugs.map(({ patch }) => patch)),
  };
}
