import { floorPowerOfTwo } from '../vocabulary/bits.ts';
import type { Curve, MeasuredValue, Measurement } from '../vocabulary/measurement.ts';
import type { ParameterValue } from '../vocabulary/run.ts';

export type Reading = Pick<MeasuredValue, 'value' | 'low' | 'high'>;

export const UNDECIDED: Reading = { value: null, low: null, high: null };

export function exactly(value: ParameterValue): Reading {
  const bound = typeof value === 'number' ? value : null;
  return { value, low: bound, high: bound };
}

export const atLeast = (low: number): Reading => ({ value: null, low, high: null });

/** A range with no value, unless it holds only one. */
export const between = (low: number, high: number): Reading => ({
  value: low === high ? low : null,
  low,
  high,
});

/** A range so narrow that its best estimate can stand as the value: within an eighth, or by one. */
export function around(estimate: number, [low, high]: [number, number]): Reading {
  const value = Math.min(high, Math.max(low, Math.round(estimate)));
  const isNarrow = Math.max(value - low, high - value) <= Math.max(1, value / 8);
  return { value: isNarrow ? value : null, low, high };
}

/** A size between two that were tried. The value is the roundest, as sizes are in real cores. */
export function roundest(low: number, high: number): Reading {
  let unit = floorPowerOfTwo(Math.max(1, high));
  while (unit > 1 && Math.ceil(low / unit) * unit > high) unit /= 2;
  return { value: Math.ceil(low / unit) * unit, low, high };
}

/** For evidence: at most two decimals. */
export const figure = (value: number): string => String(Number(value.toFixed(2)));

export const inCycles = (value: number): string =>
  `${figure(value)} ${figure(value) === '1' ? 'cycle' : 'cycles'}`;

export function formatBytes(bytes: number): string {
  const power = bytes >= 2 ** 20 ? 2 : Number(bytes >= 2 ** 10);
  return `${figure(bytes / 1024 ** power)} ${['B', 'KiB', 'MiB'][power]}`;
}

/** Where the readings are written down. Later ones look up what earlier ones found. */
export class Sheet implements Omit<Measurement, 'target'> {
  readonly parameters: Measurement['parameters'] = {};
  readonly observations: Measurement['observations'] = [];
  readonly curves: Curve[] = [];

  set(key: string, reading: Reading, evidence: string, curve?: MeasuredValue['curve']): void {
    this.parameters[key] = { ...reading, evidence, ...(curve && { curve }) };
  }

  get(key: string): Reading {
    return this.parameters[key] ?? UNDECIDED;
  }

  /** The value of a number, where it has one. */
  number(key: string): number | null {
    const { value } = this.get(key);
    return typeof value === 'number' ? value : null;
  }

  observe(name: string, value: number, unit: string): void {
    this.observations.push({ name, value: Number(value.toFixed(2)), unit });
  }

  /** Adds a curve, unless it is empty, and returns how a reading refers to it. */
  plot(
    name: string,
    xLabel: string,
    yLabel: string,
    points: Curve['points'],
    axis?: 'x' | 'y',
  ): MeasuredValue['curve'] {
    if (points.length === 0) return undefined;
    this.curves.push({
      name,
      xLabel,
      yLabel,
      points: points.map(({ x, y }) => ({ x, y: Number(y.toFixed(3)) })),
    });
    return { name, axis };
  }
}
