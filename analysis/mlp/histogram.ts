import { sum } from '../compare/statistics.ts';

/** The largest value that occurred; null for an empty or absent histogram. */
export function topOf(histogram: readonly number[] | undefined): number | null {
  const top = histogram?.findLastIndex((count) => count > 0) ?? -1;
  return top < 0 ? null : top;
}

export function meanOf(histogram: readonly number[]): number {
  return sum(histogram.map((count, value) => count * value)) / sum(histogram);
}

/** A histogram that tails off has no ceiling; one that ends in a pile has. */
export function ceilingOf(histogram: readonly number[]): number | null {
  const top = topOf(histogram);
  if (!top) return null;
  const isPiled = histogram[top] >= 0.1 * sum(histogram) && histogram[top] > histogram[top - 1];
  return isPiled ? top : null;
}
