import type { ParameterValue } from '../../analysis/vocabulary/run.ts';

/** When a fit turns to a parameter: structure first, then the order of alignment. */
export type Stage = 'structure' | 'latency' | 'missRate' | 'parallelism';

/** All that is declared of one parameter. */
export interface Entry<Value extends ParameterValue = ParameterValue> {
  type: 'integer' | 'boolean' | 'choice';
  default: Value;
  unit: 'cycles' | 'bytes' | 'entries' | 'per cycle' | 'bits' | '';
  /** The legal range of an integer. */
  range?: readonly [low: number, high: number];
  powerOfTwo?: boolean;
  /** The legal values of a choice. */
  choices?: readonly Value[];
  /** The values that a fit tries, in order. Without any, a fit leaves it alone. */
  search: readonly Value[];
  stage: Stage;
  /** Whether it has any effect, given the other parameters. */
  applies?: (parameters: Record<string, ParameterValue>) => boolean;
  help: string;
}

type Details<Value extends ParameterValue> = Partial<Entry<Value>>;
type Range = readonly [number, number];

export function span(low: number, high: number, step = 1): number[] {
  return Array.from({ length: Math.floor((high - low) / step) + 1 }, (_, i) => low + i * step);
}

export function powers(low: number, high: number): number[] {
  return span(Math.log2(low), Math.log2(high)).map((exponent) => 2 ** exponent);
}

function integers(unit: Entry['unit'], stage: Stage) {
  return (
    value: number,
    range: Range,
    search: readonly number[],
    help: string,
    details: Details<number> = {},
  ): Entry<number> => ({
    type: 'integer',
    default: value,
    unit,
    range,
    search,
    stage,
    help,
    ...details,
  });
}

export const cycles = integers('cycles', 'latency');
export const bytes = integers('bytes', 'missRate');
export const bits = integers('bits', 'missRate');
/** The size of a table that decides a miss rate. */
export const capacity = integers('entries', 'missRate');
/** The size of a queue. */
export const entries = integers('entries', 'parallelism');
export const perCycle = integers('per cycle', 'parallelism');
export const count = integers('', 'parallelism');

export function flag(value: boolean, help: string, details: Details<boolean> = {}): Entry<boolean> {
  const search = [false, true];
  return {
    type: 'boolean',
    default: value,
    unit: '',
    search,
    stage: 'structure',
    help,
    ...details,
  };
}

/** The first choice is the default. */
export function choice<const Value extends string>(
  choices: readonly Value[],
  help: string,
  details: Details<NoInfer<Value>> = {},
): Entry<Value> {
  return {
    type: 'choice',
    default: choices[0],
    unit: '',
    choices,
    search: choices,
    stage: 'structure',
    help,
    ...details,
  };
}

export type Prefixed<Prefix extends string, Entries> = {
  [Name in keyof Entries & string as `${Prefix}.${Name}`]: Entries[Name];
};

/** Puts entries under a prefix. `applies` holds for all of them but the one named by `except`. */
export function group<Prefix extends string, Entries extends Record<string, Entry>>(
  prefix: Prefix,
  members: Entries,
  applies?: Entry['applies'],
  except?: keyof Entries,
): Prefixed<Prefix, Entries> {
  const pairs = Object.entries(members).map(([name, entry]) => {
    const own = entry.applies;
    const both: Entry['applies'] =
      applies && name !== except ? (p) => applies(p) && (own?.(p) ?? true) : own;
    return [`${prefix}.${name}`, { ...entry, applies: both }];
  });
  return Object.fromEntries(pairs);
}

/** Details for a parameter that matters only while another has one of these values. */
export function when(key: string, ...values: ParameterValue[]): Pick<Entry, 'applies'> {
  return { applies: (parameters) => values.includes(parameters[key]) };
}

export function unless(key: string, ...values: ParameterValue[]): Pick<Entry, 'applies'> {
  return { applies: (parameters) => !values.includes(parameters[key]) };
}

export const IN_ORDER = when('core.issueOrder', 'in-order');
export const OUT_OF_ORDER = when('core.issueOrder', 'out-of-order');
export const POWER_OF_TWO = { powerOfTwo: true };
/** Details for a parameter that a fit leaves alone. */
export const FIXED = { search: [] };
