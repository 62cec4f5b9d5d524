import * as Plot from '@observablehq/plot';
import { cpiText, percent, shortened } from '../../analysis/review/format.ts';
import type { ErrorRow, TrendRow } from '../../analysis/review/queries.ts';
import { signColour } from './colours.ts';
import { AXIS, BASELINE, GRID, logTicks, percentTick, rowLabels } from './parts.ts';

type Link = (name: string) => string;

/** The height of a benchmark's row, here and in the stacks beside it. */
export const rowHeightOf = (benchmarks: number): number => (benchmarks > 6 ? 26 : 36);

const describe = (row: ErrorRow): string =>
  `${row.benchmark}\nreference CPI ${cpiText(row.referenceCpi)}\n` +
  `candidate CPI ${cpiText(row.candidateCpi)}\nerror ${percent(row.error, '+')}`;

/** A signed bar for each benchmark, in the order given. */
export function errorBars(rows: ErrorRow[], width: number, link: Link): Plot.PlotOptions {
  const names = rows.map((row) => row.benchmark);
  const labels = rowLabels(names, width * 0.35, link);
  const errors = rows.map((row) => row.error);
  const [low, high] = [Math.min(0, ...errors), Math.max(0.01, ...errors)];
  const bar = { x: 'error', y: 'benchmark' };
  return {
    height: rows.length * rowHeightOf(rows.length) + 40,
    marginTop: 0,
    marginBottom: 40,
    marginLeft: labels.margin,
    marginRight: 60,
    x: { domain: [low, high], inset: 2 },
    y: { type: 'band', domain: names, axis: null, padding: 0 },
    marks: [
      Plot.gridX({ ...GRID, tickSpacing: 70 }),
      Plot.axisX({ ...AXIS, tickSpacing: 70, tickFormat: percentTick, label: 'CPI error' }),
      labels.mark,
      Plot.barX(rows, {
        ...bar,
        className: 'error-bars',
        fill: (row) => signColour(row.error),
        insetTop: rowHeightOf(rows.length) / 4,
        insetBottom: rowHeightOf(rows.length) / 4,
        title: describe,
        href: (row) => link(row.benchmark),
      }),
      Plot.ruleX([0], BASELINE),
      Plot.text(rows, {
        y: 'benchmark',
        text: (row) => percent(row.error, '+'),
        frameAnchor: 'right',
        dx: 58,
      }),
    ],
  };
}

/** Candidate against reference CPI: a benchmark on the diagonal is exact. */
export function cpiScatter(rows: ErrorRow[], link: Link): Plot.PlotOptions {
  const values = rows
    .flatMap((row) => [row.referenceCpi, row.candidateCpi])
    .filter((cpi) => cpi > 0);
  const domain = [Math.min(...values) / 1.15, Math.max(...values) * 1.15];
  const isWide = domain[1] / domain[0] > 8;
  const scale = { type: isWide ? 'log' : 'linear', domain } as const;
  const ticks = isWide ? logTicks(domain) : 6;
  const axis = { ...AXIS, ticks, tickFormat: (cpi: number) => String(cpi) };
  const point = { x: 'referenceCpi', y: 'candidateCpi' };
  return {
    height: 340,
    marginLeft: 48,
    marginBottom: 40,
    x: scale,
    y: scale,
    marks: [
      Plot.gridX({ ...GRID, ticks }),
      Plot.gridY({ ...GRID, ticks }),
      Plot.axisX({ ...axis, label: 'reference CPI' }),
      Plot.axisY({ ...axis, label: 'candidate CPI' }),
      Plot.line(domain, { x: (cpi) => cpi, y: (cpi) => cpi, ...BASELINE }),
      Plot.dot(rows, {
        ...point,
        className: 'cpi-dots',
        r: rows.length > 100 ? 2.5 : 4,
        fill: (row) => signColour(row.error),
        fillOpacity: 0.8,
        title: describe,
        href: (row) => link(row.benchmark),
      }),
      Plot.text(rows.slice(0, 1), {
        ...point,
        text: (row) => shortened(row.benchmark, 24),
        dy: -11,
      }),
    ],
  };
}

export const TREND_LEGEND = [
  { label: 'mean error', colour: 'var(--candidate)', field: 'meanAbsError' },
  { label: 'worst benchmark', colour: 'var(--higher)', field: 'maxAbsError' },
] as const;

/** Mean and worst error of successive candidates, the oldest at the top. */
export function errorTrend(rows: TrendRow[], width: number, link: Link): Plot.PlotOptions {
  const names = rows.map((row) => row.candidate);
  const labels = rowLabels(names, width * 0.35, link);
  return {
    height: rows.length * 30 + 48,
    marginTop: 8,
    marginBottom: 40,
    marginLeft: labels.margin,
    marginRight: 104,
    x: { domain: [0, Math.max(0.01, ...rows.map((row) => row.maxAbsError))], insetLeft: 6 },
    y: { type: 'point', domain: names, axis: null },
    marks: [
      Plot.gridX({ ...GRID, tickSpacing: 60 }),
      Plot.axisX({
        ...AXIS,
        tickSpacing: 60,
        tickFormat: percentTick,
        label: 'absolute CPI error',
      }),
      labels.mark,
      TREND_LEGEND.map(({ colour, field }, index) => {
        const point = { x: field, y: 'candidate' };
        const text = (row: TrendRow): string => percent(row[field]);
        return [
          Plot.line(rows, { ...point, stroke: colour, strokeOpacity: 0.5 }),
          Plot.dot(rows, { ...point, fill: colour, r: 3.5 }),
          Plot.text(rows, {
            y: 'candidate',
            text,
            fill: colour,
            frameAnchor: 'right',
            dx: 52 * (index + 1),
          }),
        ];
      }),
    ],
  };
}
