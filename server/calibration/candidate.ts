import type { Point, Space } from '../../analysis/fit/problem.ts';
import type { CalibratedParameter } from '../../analysis/vocabulary/calibration.ts';
import type { Measurement } from '../../analysis/vocabulary/measurement.ts';
import type { Target } from '../targets/target.ts';
import type { Constraints } from './constraints.ts';

export type Readings = Measurement['parameters'];

export interface Plan {
  space: Space;
  starts: Point[];
  donors?: Point[];
  /** The values that probes read, by the candidate's keys. */
  measured: Point;
}

/** What is being tuned: a built-in engine, or the knobs of an external simulator. */
export interface Candidate {
  constraints: Constraints;
  /** Where it would be without a calibration. */
  uncalibrated: Point;
  plan(readings: Readings): Plan;
  targetAt(point: Point): Target;
  /** The lines of a target file at `path`. */
  describe(point: Point, parameters: CalibratedParameter[], path: string): string[];
}

/** Where each value of a fitted point came from. */
export function provenanceOf(
  { constraints }: Candidate,
  { space, measured }: Plan,
  point: Point,
  constrained: Set<string>,
): CalibratedParameter[] {
  const searched = new Set(space.dimensions.map(({ key }) => key));
  const sourceOf = (key: string): CalibratedParameter['source'] => {
    if (Object.hasOwn(constraints.pins, key)) return 'pinned';
    if (measured[key] === point[key]) return 'measured';
    return constrained.has(key) ? 'fitted' : 'unconstrained';
  };
  return Object.entries(point)
    .map(([key, value]) => ({ key, value, source: sourceOf(key) }))
    .filter(({ key, source }) => source !== 'unconstrained' || searched.has(key))
    .filter(({ key, source }) => source === 'pinned' || space.applies(key, point));
}
