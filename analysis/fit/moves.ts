import type { ParameterValue } from '../vocabulary/run.ts';
import type { Dimension, Point, Space } from './problem.ts';

/** A dimension with no more values than this has all of them tried. */
const FEW_VALUES = 4;

/**
 * The values to try first: every other choice, or one on each side. Within a reading's range it is
 * two, since a predictor or a queue that is one step nearer the truth is often no better.
 */
export function neighbours(dimension: Dimension, value: ParameterValue): ParameterValue[] {
  const { kind, values, plausible } = dimension;
  const index = values.indexOf(value);
  if (kind === 'choice' || (kind === 'ordered' && values.length <= FEW_VALUES)) {
    return values.filter((other) => other !== value);
  }
  const around = (step: number) => [values[index - step], values[index + step]];
  const further = around(2).filter((other) => kind === 'ordered' && plausible?.includes(other));
  return [...around(1), ...further].filter((other) => other !== undefined);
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

/** The other values; of a linear dimension, those over which the response to one step is trusted. */
export function reach({ kind, values }: Dimension, value: ParameterValue): ParameterValue[] {
  const centre = Number(value);
  const isNear = (other: ParameterValue) => Math.abs(Number(other) - centre) <= Math.max(4, centre);
  return values.filter((other) => other !== value && (kind !== 'linear' || isNear(other)));
}

/** A change of structure that brings parameters of its own, such as a predictor or a cache. */
export interface Departure {
  changes: Point;
  own: Dimension[];
  /** Whether it swaps one kind of a part for another, which has few parameters. */
  isOfKind: boolean;
  /** Whether it contradicts a probe. */
  isDoubted: boolean;
}

export function departures({ dimensions, applies }: Space, point: Point): Departure[] {
  return dimensions
    .filter(({ key }) => applies(key, point))
    .flatMap((dimension) =>
      neighbours(dimension, point[dimension.key]).map((value) => {
        const changes = { [dimension.key]: value };
        const there = { ...point, ...changes };
        const own = dimensions.filter(({ key }) => applies(key, there) && !applies(key, point));
        const isOfKind =
          dimension.stage === 'structure' && typeof value === 'string' && own.length <= FEW_VALUES;
        return {
          changes,
          own,
          isOfKind,
          isDoubted: dimension.plausible?.includes(value) === false,
        };
      }),
    )
    .filter(({ own }) => own.length > 0);
}

/** Whole parts of the donors, such as their predictor: some values pay only together. */
export function borrowings(space: Space, donors: Point[], point: Point): Point[] {
  const partOf = (key: string) => key.split('.')[0];
  return donors.flatMap((donor) => {
    const different = space.dimensions
      .filter(({ key, values }) => donor[key] !== point[key] && values.includes(donor[key]))
      // A reading of a kind, such as the predictor's, is less sure than that of a number.
      .filter(({ key, plausible }) => !plausible || typeof point[key] !== 'number')
      .filter(({ key }) => space.applies(key, donor))
      .map(({ key }) => key);
    return [...new Set(different.map(partOf))]
      .map((part) => different.filter((key) => partOf(key) === part))
      .filter((members) => members.length > 1)
      .map((members) => Object.fromEntries(members.map((key) => [key, donor[key]])));
  });
}
