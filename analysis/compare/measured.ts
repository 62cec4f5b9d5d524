import type { MeasuredValue } from '../vocabulary/measurement.ts';
import type { Sides } from '../vocabulary/sides.ts';
import { figure } from './words.ts';

/** Both sides have a reading, and for numbers neither's range reaches the other's. */
export function disagree({ reference, candidate }: Sides<MeasuredValue>): boolean {
  const isBelow = (one: MeasuredValue, other: MeasuredValue): boolean =>
    one.high !== null && other.low !== null && one.high < other.low;
  const areChoices = [reference, candidate].every(
    ({ value }) => value !== null && typeof value !== 'number',
  );
  return areChoices
    ? reference.value !== candidate.value
    : isBelow(reference, candidate) || isBelow(candidate, reference);
}

export function describeReading({ value, low, high }: MeasuredValue): string {
  if (value !== null) return typeof value === 'number' ? figure(value) : String(value);
  if (low !== null && high !== null) return `${figure(low)} to ${figure(high)}`;
  if (low !== null) return `${figure(low)} or more`;
  return high === null ? 'cannot tell' : `at most ${figure(high)}`;
}
