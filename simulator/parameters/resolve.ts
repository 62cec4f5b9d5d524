import { InputError, suggestion } from '../../analysis/vocabulary/errors.ts';
import type { ParameterValue } from '../../analysis/vocabulary/run.ts';
import { conflictIn } from './conflicts.ts';
import type { Entry } from './entry.ts';
import {
  DEFAULTS,
  entryOf,
  PARAMETER_KEYS,
  type ParameterKey,
  type Parameters,
  SCHEMA,
} from './schema.ts';

/** Reads `4096`, `0x1000`, `4KiB`, `4 kB` or `1.5M`. A kilobyte is 1,024 bytes, as caches count. */
export function parseQuantity(value: unknown): number | null {
  if (typeof value === 'number') return value;
  if (typeof value !== 'string') return null;
  const text = value.trim().replaceAll('_', '');
  if (/^0x[\da-f]+$/i.test(text)) return Number(text);
  const match = /^([-+]?\d+(?:\.\d+)?)\s*(?:([kmg])i?)?b?$/i.exec(text);
  if (!match) return null;
  return Number(match[1]) * 1024 ** (match[2] ? 'kmg'.indexOf(match[2].toLowerCase()) + 1 : 0);
}

const TRUTH = new Map([
  ...['true', 'yes', 'on', '1'].map((word) => [word, true] as const),
  ...['false', 'no', 'off', '0'].map((word) => [word, false] as const),
]);

function legalValue(entry: Entry, value: unknown): ParameterValue | undefined {
  const word = String(value).trim().toLowerCase();
  if (entry.type === 'boolean') return TRUTH.get(word);
  if (entry.type === 'choice') return entry.choices?.find((known) => known === word);
  const number = parseQuantity(value);
  const [low, high] = entry.range ?? [0, 0];
  if (number === null || !Number.isInteger(number) || number < low || number > high)
    return undefined;
  return entry.powerOfTwo && number & (number - 1) ? undefined : number;
}

/** The legal values, in words. */
export function describeValues(entry: Entry): string {
  if (entry.type === 'boolean') return 'true or false';
  if (entry.type === 'choice') return `one of ${entry.choices?.join(', ')}`;
  return `${entry.powerOfTwo ? 'a power of two' : 'a whole number'} from ${entry.range?.join(' to ')}`;
}

/** Checks one setting as a user typed it. Letter case does not matter. */
export function parseSetting(name: string, value: unknown): [ParameterKey, ParameterValue] {
  const key = Object.hasOwn(SCHEMA, name)
    ? (name as ParameterKey)
    : PARAMETER_KEYS.find((known) => known.toLowerCase() === name.trim().toLowerCase());
  if (!key) {
    throw new InputError(`There is no parameter "${name}".${suggestion(name, PARAMETER_KEYS)}`);
  }
  const legal = legalValue(entryOf(key), value);
  if (legal === undefined) {
    throw new InputError(
      `${key} cannot be ${JSON.stringify(value)}: give ${describeValues(entryOf(key))}.`,
    );
  }
  return [key, legal];
}

/** Lays patches with flat keys over the defaults, in order, and refuses an impossible result. */
export function resolveParameters(...patches: Record<string, unknown>[]): Parameters {
  const settings = patches.flatMap((patch) =>
    Object.entries(patch).map(([name, value]) => parseSetting(name, value)),
  );
  const parameters: Parameters = { ...DEFAULTS, ...Object.fromEntries(settings) };
  const conflict = conflictIn(parameters);
  if (conflict) throw new InputError(conflict);
  return parameters;
}
