import { formatBytes } from '../../../analysis/measure/sheet.ts';
import type { MeasuredValue, Measurement } from '../../../analysis/vocabulary/measurement.ts';
import { counted } from '../../../analysis/vocabulary/wording.ts';
import { entryOf, type ParameterKey } from '../../../simulator/parameters/schema.ts';
import { formatTable } from '../table.ts';
import { bold, formatCount, wrap } from '../text.ts';

function rangeOf({ low, high }: MeasuredValue, format: (value: number) => string): string {
  if (low === null || low === high) return '';
  return high === null ? `${format(low)} or more` : `${format(low)} to ${format(high)}`;
}

function rowOf(key: string, reading: MeasuredValue): string[] {
  const isSize = entryOf(key as ParameterKey).unit === 'bytes';
  const format = (value: number) => (isSize && value > 0 ? formatBytes(value) : formatCount(value));
  const { value, evidence } = reading;
  const range = rangeOf(reading, format);
  const shown =
    typeof value === 'number' ? format(value) : String(value ?? (range ? '' : 'cannot tell'));
  return [key, shown, range, evidence];
}

/** Most pairs of units have no delay, which takes one line to say. */
const isNoDelay = ([key, { high }]: [string, MeasuredValue]): boolean =>
  key.startsWith('bypass.') && high === 0;

export function formatMeasurement(measurement: Measurement, repetitions: number): string {
  const entries = Object.entries(measurement.parameters);
  const decided = entries.filter(([, { value }]) => value !== null).length;
  const repeated = repetitions > 1 ? `, from ${repetitions} runs of each probe` : '';
  const rows = entries
    .filter((entry) => !isNoDelay(entry))
    .map(([key, reading]) => rowOf(key, reading));
  const undelayed = entries.filter(isNoDelay).length;
  const observed = measurement.observations.map(({ name, value, unit }) => [
    name,
    `${value} ${unit}`,
  ]);
  return [
    bold(
      wrap(
        `${measurement.target}: timing decides ${decided} of ${counted(entries.length, 'parameter')} probed${repeated}.`,
      ),
    ),
    formatTable(['parameter', 'value', 'range', 'evidence'], rows, { wrapLast: true }),
    undelayed > 0 ? wrap(`${counted(undelayed, 'other pair')} of units had no wake-up delay.`) : '',
    observed.length > 0 ? formatTable(['also measured', ''], observed) : '',
  ]
    .filter((part) => part !== '')
    .join('\n\n');
}
