import * as Plot from '@observablehq/plot';
import { shortened } from '../../analysis/review/format.ts';

/** The width of an average character of a chart's text, in pixels. */
const CHARACTER = 6.3;

export const GRID = { stroke: 'var(--line)', strokeOpacity: 1 };
export const BASELINE = { stroke: 'var(--edge)' };

/** An axis in the page's manner: no tick marks, and a plain centred label. */
export const AXIS = {
  tickSize: 0,
  tickPadding: 6,
  color: 'var(--muted)',
  labelAnchor: 'center',
  labelArrow: 'none',
} as const;

export interface RowLabels {
  /** The left margin that they need. */
  margin: number;
  mark: Plot.Markish;
}

/** Names down the left of a band scale, cut to a share of the width, each perhaps a link. */
export function rowLabels(
  names: string[],
  room: number,
  link?: (name: string) => string | null,
): RowLabels {
  const longest = names.reduce((most, name) => Math.max(most, name.length), 0);
  const length = Math.min(longest, Math.floor(room / CHARACTER));
  const mark = Plot.text(names, {
    y: (name) => name,
    text: (name) => shortened(name, length),
    title: (name) => name,
    href: link,
    fill: link ? 'var(--accent)' : 'var(--text)',
    frameAnchor: 'left',
    textAnchor: 'end',
    dx: -8,
  });
  return { margin: length * CHARACTER + 14, mark };
}

/** Ticks at whole numbers only, about `count` of them from 0 or 1 to `last`. */
export function wholeTicks(last: number, count: number): number[] {
  const step = 2 ** Math.max(0, Math.ceil(Math.log2(last / count)));
  const multiples = Array.from(
    { length: Math.floor(last / step) },
    (_, index) => (index + 1) * step,
  );
  return step > 1 ? [1, ...multiples.filter((tick) => tick > 2)] : multiples;
}

/** 1, 2 and 5 times the powers of ten within a domain, or only the powers where it is wide. */
export function logTicks([low, high]: number[]): number[] {
  const factors = high / low > 1000 ? [1] : [1, 2, 5];
  const ticks: number[] = [];
  for (let power = Math.floor(Math.log10(low)); 10 ** power <= high; power++) {
    ticks.push(...factors.map((factor) => Number(`${factor}e${power}`)));
  }
  return ticks.filter((tick) => tick >= low && tick <= high);
}

export const percentTick = (fraction: number): string =>
  `${Number((fraction * 100).toPrecision(6))}%`.replace('-', '−');
