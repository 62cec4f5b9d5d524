export const sum = (values: readonly number[]): number =>
  values.reduce((total, value) => total + value, 0);

export const mean = (values: readonly number[]): number => sum(values) / values.length;

export function median(values: readonly number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

/** Null where either is unknown or the denominator is 0. */
export function ratio(numerator?: number | null, denominator?: number | null): number | null {
  return numerator == null || !denominator ? null : numerator / denominator;
}

/** The difference as a share of the larger value, from −1 to 1. */
export function relativeChange(from: number, to: number): number {
  return from === to ? 0 : (to - from) / Math.max(Math.abs(from), Math.abs(to));
}

/** Null in place of NaN, an infinity or nothing. */
export const finite = (value: number | null | undefined): number | null =>
  Number.isFinite(value) ? (value as number) : null;

export function sumBy<Item>(
  items: readonly Item[],
  read: (item: Item, index: number) => number,
): number {
  return items.reduce((total, item, index) => total + read(item, index), 0);
}
