import type { VNode } from 'preact';

interface SignedProps {
  value: number | null;
  format: (value: number | null, plus: string) => string;
  /** With the largest size in its column, the number gets a bar. */
  largest?: number;
}

/** A difference, coloured by whether the candidate is higher or lower. */
export function Signed({ value, format, largest }: SignedProps): VNode {
  const text = format(value, '+');
  const roundsToZero = !value || /^[0.%]+$/.test(text);
  const direction = roundsToZero ? 'muted' : value > 0 ? 'higher' : 'lower';
  const width = largest ? Math.min(1, Math.abs(value ?? 0) / largest) * 50 : 0;
  const left = direction === 'lower' ? 50 - width : 50;
  return (
    <span class={direction}>
      {text}
      {largest !== undefined && (
        <span class="meter signed">
          <span style={{ left: `${left}%`, width: `${width}%` }} />
        </span>
      )}
    </span>
  );
}

/** The largest size among some differences. */
export function largestOf(values: (number | null)[]): number {
  return values.reduce<number>((largest, value) => Math.max(largest, Math.abs(value ?? 0)), 0);
}
