import type { Dimension, Point } from '../../analysis/fit/problem.ts';
import { InputError } from '../../analysis/vocabulary/errors.ts';
import type { MeasuredValue } from '../../analysis/vocabulary/measurement.ts';
import type { ParameterValue } from '../../analysis/vocabulary/run.ts';
import type { Core } from '../../microbenchmarks/program.ts';
import { conflictIn } from '../../simulator/parameters/conflicts.ts';
import { span } from '../../simulator/parameters/entry.ts';
import { parseSetting } from '../../simulator/parameters/resolve.ts';
import {
  applies,
  entryOf,
  PARAMETER_KEYS,
  type ParameterKey,
  type Parameters,
} from '../../simulator/parameters/schema.ts';
import { builtinTarget } from '../targets/target.ts';
import type { Candidate, Plan, Readings } from './candidate.ts';
import { type Constraints, inOrder, nearest, readConstraints } from './constraints.ts';
import { describeModel } from './model-file.ts';
import { ARCHETYPES, overlay } from './starting-points.ts';

/** A latency is searched cycle by cycle this far around its reading, even outside its usual range. */
const AROUND_READING = 4;
/** In a short list of sizes, 0 tends to mean "any", which is no neighbour of the smallest. */
const SHORT_LIST = 6;

const isLegal = (point: Point): boolean => conflictIn(point as Parameters) === null;

function isAllowed(key: ParameterKey, value: ParameterValue): boolean {
  try {
    return parseSetting(key, value)[1] === value;
  } catch {
    return false;
  }
}

function agrees(reading: MeasuredValue | undefined, value: ParameterValue): boolean {
  if (!reading) return true;
  if (typeof value !== 'number') return value === (reading.value ?? value);
  return value >= (reading.low ?? value) && value <= (reading.high ?? value);
}

function dimensionOf(
  key: ParameterKey,
  values: ParameterValue[],
  reading?: MeasuredValue,
): Dimension {
  const { type, unit, stage } = entryOf(key);
  const all = inOrder(values);
  const agreeing = all.filter((value) => agrees(reading, value));
  const plausible = agreeing.length > 0 && agreeing.length < all.length ? agreeing : undefined;
  const common = {
    key,
    values: all,
    stage,
    plausible,
    measured: reading?.value ?? undefined,
  };
  // Every time that a program prints includes a read of the cycle counter.
  if (unit === 'cycles')
    return { ...common, kind: 'linear', isOverhead: key === 'core.systemLatency' };
  const isChoice = type !== 'integer' || (values.includes(0) && common.values.length <= SHORT_LIST);
  return { ...common, kind: isChoice ? 'choice' : 'ordered' };
}

function searchedValues(key: ParameterKey, starts: Point[], reading: ParameterValue | undefined) {
  const { search, unit } = entryOf(key);
  const isLatency = unit === 'cycles' && typeof reading === 'number';
  const around = isLatency
    ? span(Math.max(0, reading - AROUND_READING), reading + AROUND_READING)
    : [];
  const values = [...search, ...around, ...starts.map((start) => start[key])];
  return search.length === 0 ? [] : values.filter((value) => isAllowed(key, value));
}

/** A kind of core, moved into the ranges that probes and the user allow. */
function startFrom(
  base: Point,
  readings: Readings,
  measured: Point,
  { pins, bounds }: Constraints,
): Point {
  const ranged: Point = {};
  for (const key of PARAMETER_KEYS) {
    const isInside = (value: ParameterValue) => agrees(readings[key], value);
    const inside = entryOf(key).search.filter(isInside);
    if (!isInside(base[key]) && inside.length > 0) ranged[key] = nearest(inside, base[key]);
  }
  // Its 0 stands for another value, and would be no neighbour of the latencies around that.
  ranged['memory.writeLatency'] =
    base['memory.writeLatency'] || { ...base, ...measured }['memory.latency'];
  const wanted = { ...base, ...ranged, ...measured };
  const bounded = Object.entries(bounds).map(([key, values]) => [
    key,
    nearest(values, wanted[key]),
  ]);
  const required = { ...Object.fromEntries(bounded), ...pins };
  return overlay({ ...base, ...required }, { ...ranged, ...measured, ...required }, isLegal);
}

function plan(bases: Point[], readings: Readings, constraints: Constraints): Plan {
  const measured: Point = {};
  for (const key of PARAMETER_KEYS) {
    const value = readings[key]?.value ?? null;
    if (value !== null && isAllowed(key, value)) measured[key] = value;
  }
  const order = constraints.pins['core.issueOrder'] ?? measured['core.issueOrder'];
  const alike = bases.filter((base) => base['core.issueOrder'] === order);
  const points = (alike.length > 0 ? alike : bases).map((base) =>
    startFrom(base, readings, measured, constraints),
  );
  const starts = [...new Map(points.filter(isLegal).map((p) => [JSON.stringify(p), p])).values()];
  if (starts.length === 0) {
    throw new InputError(
      `The pins and bounds leave no legal core. ${conflictIn(points[0] as Parameters)}`,
    );
  }
  const dimensions = PARAMETER_KEYS.filter((key) => !(key in constraints.pins))
    .map((key) => {
      const values =
        constraints.bounds[key] ?? searchedValues(key, [...starts, ...alike], measured[key]);
      return dimensionOf(key, values, readings[key]);
    })
    .filter(({ values }) => values.length > 0);
  const hasEffect = (key: string, point: Point) =>
    applies(key as ParameterKey, point as Parameters);
  return { space: { dimensions, applies: hasEffect, isLegal }, starts, donors: alike, measured };
}

/** A built-in engine. Without parameters to start from, it tries several kinds of core. */
export function builtinCandidate(
  core: Core,
  from: Parameters | null,
  pins: string[],
  bounds: string[],
): Candidate {
  const constraints = readConstraints(pins, bounds, {
    read: parseSetting,
    usualValues: (key) => entryOf(key as ParameterKey).search,
  });
  const bases = from ? [from] : ARCHETYPES;
  const [uncalibrated] = plan(bases, {}, constraints).starts;
  return {
    constraints,
    uncalibrated,
    plan: (readings) => plan(bases, readings, constraints),
    targetAt: (point) => builtinTarget(core, point as Parameters),
    describe: (point, parameters) => describeModel(core, point as Parameters, parameters),
  };
}
