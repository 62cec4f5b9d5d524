import type { ParameterValue } from './run.ts';

/** The times of one family of microbenchmarks, against the quantity that it varies. */
export interface Curve {
  /** Unique in a measurement, and the same on every target, so that two targets' curves pair. */
  name: string;
  /** The axes' labels, with units: `working set (bytes)`, `cycles per load`. */
  xLabel: string;
  yLabel: string;
  /** Points with a text for x are drawn as categories. */
  points: { x: number | string; y: number }[];
}

/** What timing says of one parameter. */
export interface MeasuredValue {
  /** Null where timing cannot decide. */
  value: ParameterValue | null;
  low: number | null;
  high: number | null;
  /** A sentence on how the value was read. */
  evidence: string;
  /** The curve that it was read from, and the axis on which the value lies, if on either. */
  curve?: { name: string; axis?: 'x' | 'y' };
}

/** What `measure` keeps in the workspace. */
export interface Measurement {
  target: string;
  /** By parameter key. */
  parameters: Record<string, MeasuredValue>;
  curves: Curve[];
}
