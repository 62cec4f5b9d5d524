import type { ParameterValue } from '../vocabulary/run.ts';
import type { Dimension } from './problem.ts';

/** A dimension with no more values than this has all of them tried. */
const FEW_VALUES = 4;

/** The values to try first: every other choice, or one on each side. */
export function neighbours(dimension: Dimension, value: ParameterValue): ParameterValue[] {
  const { kind, values } = dimension;
  const index = values.indexOf(value);
  if (kind === 'choice' || (kind === 'ordered' && values.length <= FEW_VALUES)) {
    return values.filter((other) => other !== value);
  }
  return [values[index - 1], values[index + 1]].filter((other) => other !== undefined);
}

/** Twice as far from `from` as `to` is, or the end of the range; undefined if `to` is the end. */
export function beyond(
  dimension: Dimension,
  from: ParameterValue,
  to: ParameterValue,
): ParameterValue | undefined {
  const { kind, values } = dimension;
  const [start, end] = [values.indexOf(from), values.indexOf(to)];
  const next = Math.min(values.length - 1, Math.max(0, 2 * end - start));
  return kind === 'choice' || next === end ? undefined : values[next];
}

/** The values over which the response to one step of a linear dimension is trusted. */
export function reach(dimension: Dimension, value: ParameterValue): ParameterValue[] {
  const centre = Number(value);
  return dimension.values.filter(
    (other) => other !== value && Math.abs(Number(other) - centre) <= Math.max(2, centre / 2),
  );
}
