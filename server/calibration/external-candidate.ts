import type { Dimension, Point } from '../../analysis/fit/problem.ts';
import { InputError, suggestion } from '../../analysis/vocabulary/errors.ts';
import { parseQuantity } from '../../simulator/parameters/resolve.ts';
import { entryOf } from '../../simulator/parameters/schema.ts';
import { typedValue } from '../targets/external.ts';
import { type ExternalTarget, type Knob, withSettings } from '../targets/target.ts';
import type { Candidate, Readings } from './candidate.ts';
import { inOrder, nearest, readConstraints } from './constraints.ts';
import { describeKnobs } from './model-file.ts';

function dimensionOf(key: string, { parameter }: Knob, values: Dimension['values']): Dimension {
  const entry = parameter && entryOf(parameter);
  // Sizes such as 32KiB are text, which goes into the command as it was written.
  const isOrdered = values.every((value) => parseQuantity(value) !== null);
  if (!isOrdered) return { key, values, kind: 'choice', stage: entry?.stage ?? 'structure' };
  const isLatency = entry?.unit === 'cycles' && values.every((value) => typeof value === 'number');
  const ascending = values.toSorted((a, b) => Number(parseQuantity(a)) - Number(parseQuantity(b)));
  return {
    key,
    values: ascending,
    kind: isLatency ? 'linear' : 'ordered',
    stage: entry?.stage ?? 'latency',
  };
}

/** The knobs that stand for a parameter which probes read, where they can take its value. */
function measuredKnobs(target: ExternalTarget, dimensions: Dimension[], readings: Readings): Point {
  return Object.fromEntries(
    dimensions.flatMap(({ key, values }) => {
      const reading = readings[target.knobs[key].parameter ?? '']?.value ?? null;
      const value = values.find((known) => (parseQuantity(known) ?? known) === reading);
      return value === undefined ? [] : [[key, value]];
    }),
  );
}

/** An external simulator, tuned through the knobs that its target file declares. */
export function externalCandidate(
  target: ExternalTarget,
  pins: string[],
  bounds: string[],
): Candidate {
  const names = Object.keys(target.knobs);
  if (names.length === 0) {
    throw new InputError(`${target.name} has nothing to tune. Declare its settings under "knobs".`);
  }
  const constraints = readConstraints(pins, bounds, {
    read(name, value) {
      if (names.includes(name)) return [name, typedValue(value)];
      throw new InputError(`${target.name} has no knob "${name}".${suggestion(name, names)}`);
    },
    usualValues: (name) => target.knobs[name].values,
  });
  const dimensions = Object.entries(target.knobs)
    .filter(([name]) => !Object.hasOwn(constraints.pins, name))
    .map(([name, knob]) =>
      dimensionOf(name, knob, inOrder(constraints.bounds[name] ?? [...knob.values, knob.value])),
    );
  const defaults = dimensions.map(({ key, values }) => [
    key,
    nearest(values, target.knobs[key].value),
  ]);
  const uncalibrated = { ...Object.fromEntries(defaults), ...constraints.pins };
  return {
    constraints,
    uncalibrated,
    plan(readings) {
      // Another simulator may count a latency from elsewhere, so a reading is only a place to start.
      const measured = measuredKnobs(target, dimensions, readings);
      const space = { dimensions, applies: () => true, isLegal: () => true };
      return { space, starts: [{ ...uncalibrated, ...measured }, uncalibrated], measured };
    },
    targetAt: (point) => withSettings(target, point),
    describe: (_, parameters, path) => describeKnobs(target, parameters, path),
  };
}
