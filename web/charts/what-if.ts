import * as Plot from '@observablehq/plot';
import { sumBy } from '../../analysis/compare/statistics.ts';
import { cpiText, percent, quantity } from '../../analysis/review/format.ts';
import type { Design } from '../../analysis/vocabulary/what-if.ts';
import { effectOf } from '../../analysis/what-if/designs.ts';
import type { LegendEntry } from './colours.ts';
import { AXIS, BASELINE, GRID, percentTick, rowLabels } from './parts.ts';

const CHOSEN = 'var(--candidate)';
const OTHER = 'var(--reference)';
const BITS_IN_KIB = 8192;

export const PARETO_LEGEND: LegendEntry[] = [
  { label: 'Pareto front', colour: CHOSEN },
  { label: 'dominated', colour: OTHER },
];

export const storageKiB = (design: Design): number => design.storageBits / BITS_IN_KIB;

/** A bar for each name. Stacked, each begins where the one above ends, and the last reaches 100%. */
export function shareBars(
  shares: [name: string, share: number][],
  label: string,
  width: number,
  isStacked = false,
): Plot.PlotOptions {
  const names = shares.map(([name]) => name);
  const labels = rowLabels(names, width * 0.4);
  const bars = shares.map(([name, share], index) => {
    const from = isStacked ? sumBy(shares.slice(0, index), ([, earlier]) => earlier) : 0;
    return { name, share, from, to: from + share };
  });
  return {
    height: names.length * 22 + 38,
    marginTop: 0,
    marginBottom: 38,
    marginLeft: labels.margin,
    marginRight: 60,
    y: { type: 'band', domain: names, axis: null, padding: 0.25 },
    marks: [
      Plot.gridX({ ...GRID, ticks: 5 }),
      Plot.axisX({ ...AXIS, ticks: 5, tickFormat: percentTick, label }),
      labels.mark,
      Plot.barX(bars, { y: 'name', x1: 'from', x2: 'to', fill: CHOSEN }),
      Plot.ruleX([0], BASELINE),
      Plot.text(bars, {
        y: 'name',
        text: ({ share }) => percent(share),
        frameAnchor: 'right',
        dx: 58,
      }),
    ],
  };
}

const describe = (design: Design): string =>
  [
    `CPI ${cpiText(design.cpi)}, ${quantity(storageKiB(design))} KiB`,
    ...Object.entries(design.settings).map((pair) => pair.join(' = ')),
  ].join('\n');

const cpiFrame = (height: number, marks: Plot.Markish[]): Plot.PlotOptions => ({
  height,
  marginTop: 10,
  marginLeft: 58,
  marginBottom: 38,
  y: { nice: true, inset: 6 },
  marks: [
    Plot.gridY({ ...GRID, ticks: 5 }),
    Plot.axisY({ ...AXIS, ticks: 5, label: 'CPI' }),
    ...marks,
  ],
});

/** CPI against storage. The designs come by rising storage. */
export function paretoChart(designs: Design[]): Plot.PlotOptions {
  const front = designs.filter(({ isPareto }) => isPareto);
  const point = { x: storageKiB, y: 'cpi' };
  return {
    ...cpiFrame(320, [
      Plot.axisX({ ...AXIS, label: 'storage, KiB weighted by ports' }),
      Plot.line(front, { ...point, curve: 'step-after', stroke: CHOSEN }),
      Plot.dot(designs, { ...point, fill: OTHER, r: 3, title: describe }),
      Plot.dot(front, { ...point, fill: CHOSEN, r: 4.5, title: describe }),
    ]),
    x: { inset: 10 },
  };
}

/** Every design's CPI at its value of one parameter, and a line through the means. */
export function effectChart(designs: Design[], key: string): Plot.PlotOptions {
  const means = effectOf(designs, key);
  const step = Math.ceil(means.length / 6);
  const domain = means.map(({ value }) => String(value));
  return {
    ...cpiFrame(190, [
      Plot.axisX(
        domain.filter((_, index) => index % step === 0),
        { ...AXIS, label: key },
      ),
      Plot.dot(designs, {
        x: ({ settings }) => String(settings[key]),
        y: 'cpi',
        fill: OTHER,
        r: 2.5,
        title: describe,
      }),
      Plot.line(means, {
        x: ({ value }) => String(value),
        y: 'cpi',
        stroke: CHOSEN,
        marker: 'circle',
      }),
    ]),
    x: { type: 'point', domain },
  };
}
