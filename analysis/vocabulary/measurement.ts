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
  /** The values that timing cannot rule out. Null where it sets no limit, and for a choice. */
  low: number | null;
  high: number | null;
  /** A sentence on how the value was read. */
  evidence: string;
  /** The curve that it was read from, and the axis on which the value lies, if on either. */
  curve?: { name: string; axis?: 'x' | 'y' };
}

/** A figure that timing gives exactly, but that is no single parameter. */
export interface Observation {
  name: string;
  value: number;
  unit: string;
}

/** What `measure` keeps in the workspace. */
export interface Measurement {
  target: string;
  /** By parameter key. */
  parameters: Record<string, MeasuredValue>;
  observations: Observation[];
  curves: Curve[];
}
