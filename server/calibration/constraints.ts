import { InputError } from '../../analysis/vocabulary/errors.ts';
import type { ParameterValue } from '../../analysis/vocabulary/run.ts';

/** What the user knows already. */
export interface Constraints {
  pins: Record<string, ParameterValue>;
  /** The only values that the search may try. */
  bounds: Record<string, ParameterValue[]>;
}

/** How a candidate's settings are named and checked. */
export interface SettingReader {
  /** Refuses an unknown name or an illegal value. */
  read(name: string, value: string): [key: string, value: ParameterValue];
  usualValues(key: string): readonly ParameterValue[];
}

function split(option: string, text: string, form: string): [string, string] {
  const [, name, value] = /^([^=]+)=(.+)$/s.exec(text) ?? [];
  if (name) return [name.trim(), value.trim()];
  throw new InputError(`${option} takes ${form}, and not "${text}".`);
}

function readBound(text: string, reader: SettingReader): [string, ParameterValue[]] {
  const [name, range] = split('--bound', text, 'KEY=LOW..HIGH or KEY=A,B,C');
  const isRange = range.includes('..');
  const settings = range.split(isRange ? '..' : ',').map((part) => reader.read(name, part.trim()));
  const [[key]] = settings;
  const values = settings.map(([, value]) => value);
  if (!isRange) return [key, [...new Set(values)]];
  const [low, high] = values;
  if (values.length > 2 || typeof low !== 'number' || typeof high !== 'number' || low > high) {
    throw new InputError(`"${range}" is no range of ${key}. Give two numbers, the lower first.`);
  }
  const inside = reader
    .usualValues(key)
    .filter((value) => Number(value) > low && Number(value) < high);
  return [key, [...new Set([low, ...inside, high])]];
}

export function readConstraints(
  pins: string[],
  bounds: string[],
  reader: SettingReader,
): Constraints {
  const constraints = {
    pins: Object.fromEntries(pins.map((text) => reader.read(...split('--pin', text, 'KEY=VALUE')))),
    bounds: Object.fromEntries(bounds.map((text) => readBound(text, reader))),
  };
  const both = Object.keys(constraints.pins).find((key) => Object.hasOwn(constraints.bounds, key));
  if (both) throw new InputError(`${both} is both pinned and bounded. Leave out one.`);
  return constraints;
}

/** The allowed value that is nearest to a wanted one; for a word that is not allowed, the first. */
export function nearest(
  allowed: readonly ParameterValue[],
  wanted: ParameterValue,
): ParameterValue {
  if (allowed.includes(wanted)) return wanted;
  const distance = (value: ParameterValue) => Math.abs(Number(value) - Number(wanted));
  return allowed.reduce((best, value) => (distance(value) < distance(best) ? value : best));
}

/** In ascending order, where they are numbers. */
export function inOrder(values: readonly ParameterValue[]): ParameterValue[] {
  const distinct = [...new Set(values)];
  const isNumeric = distinct.every((value) => typeof value === 'number');
  return isNumeric ? distinct.sort((a, b) => Number(a) - Number(b)) : distinct;
}
