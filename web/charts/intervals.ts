import * as Plot from '@observablehq/plot';
import type { IntervalGap } from '../../analysis/align/types.ts';
import { cpiText, quantity } from '../../analysis/review/format.ts';
import { SIDES } from '../../analysis/vocabulary/sides.ts';
import { SIDE_COLOURS, signColour } from './colours.ts';
import { AXIS, BASELINE, GRID } from './parts.ts';

const lengthOf = (interval: IntervalGap): number =>
  interval.lastInstruction - interval.firstInstruction + 1;

/** Each side's CPI along the program, with the gap between them filled in. */
export function intervalGaps(
  intervals: IntervalGap[],
  link: (interval: IntervalGap) => string,
): Plot.PlotOptions {
  const rows = intervals.map((interval) => ({
    interval,
    from: interval.firstInstruction,
    to: interval.lastInstruction + 1,
    reference: interval.reference / lengthOf(interval),
    candidate: interval.candidate / lengthOf(interval),
  }));
  const steps = [...rows, ...rows.slice(-1).map((last) => ({ ...last, from: last.to }))];
  return {
    height: 190,
    marginTop: 8,
    marginLeft: 48,
    marginBottom: 38,
    y: { zero: true, nice: true },
    marks: [
      Plot.gridY({ ...GRID, ticks: 4 }),
      Plot.axisY({ ...AXIS, ticks: 4, label: 'CPI' }),
      Plot.axisX({ ...AXIS, tickSpacing: 110, label: 'committed instruction' }),
      Plot.ruleY([0], BASELINE),
      Plot.rect(rows, {
        x1: 'from',
        x2: 'to',
        y1: 'reference',
        y2: 'candidate',
        fill: (row) => signColour(row.candidate - row.reference),
        fillOpacity: 0.25,
      }),
      SIDES.map((side) =>
        Plot.line(steps, { x: 'from', y: side, curve: 'step-after', stroke: SIDE_COLOURS[side] }),
      ),
      Plot.rect(rows, {
        x1: 'from',
        x2: 'to',
        fill: 'transparent',
        href: (row) => link(row.interval),
        title: (row) =>
          `instructions ${quantity(row.from)} to ${quantity(row.to - 1)}\n` +
          `reference CPI ${cpiText(row.reference)}\ncandidate CPI ${cpiText(row.candidate)}`,
      }),
    ],
  };
}
