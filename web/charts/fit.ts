import * as Plot from '@observablehq/plot';
import { percent } from '../../analysis/review/format.ts';
import type { CalibratedProgram, Calibration } from '../../analysis/vocabulary/calibration.ts';
import type { LegendEntry } from './colours.ts';
import { AXIS, BASELINE, GRID, percentTick, rowLabels } from './parts.ts';

const BEFORE = 'var(--reference)';
const AFTER = 'var(--candidate)';

export const FIT_LEGEND: LegendEntry[] = [
  { label: 'before', colour: BEFORE },
  { label: 'after', colour: AFTER },
];

/** The best training error so far, against time, with a line where each stage began. */
export function fitProgress(progress: Calibration['progress']): Plot.PlotOptions {
  const starts = progress.filter((step, index) => step.stage !== progress[index - 1]?.stage);
  const point = { x: 'seconds', y: 'meanAbsError' };
  return {
    height: 240,
    marginTop: 32,
    marginLeft: 54,
    marginBottom: 38,
    x: { zero: true },
    y: { zero: true, nice: true },
    marks: [
      Plot.gridY({ ...GRID, ticks: 5 }),
      Plot.axisY({ ...AXIS, ticks: 5, tickFormat: percentTick, label: 'mean training error' }),
      Plot.axisX({ ...AXIS, label: 'seconds' }),
      Plot.ruleY([0], BASELINE),
      Plot.ruleX(starts, { x: 'seconds', ...BASELINE, strokeDasharray: '2 3' }),
      starts.map((start, index) =>
        Plot.text([start], {
          x: 'seconds',
          text: 'stage',
          frameAnchor: 'top',
          textAnchor: start.seconds > 0.9 * progress[progress.length - 1].seconds ? 'end' : 'start',
          fill: 'var(--muted)',

          dy: index % 2 ? -15 : -29,
        }),
      ),
      Plot.line(progress, { ...point, curve: 'step-after', stroke: AFTER }),
      Plot.dot(progress, {
        ...point,
        fill: AFTER,
        r: 2,
        title: (step) =>
          `${step.stage}: ${percent(step.meanAbsError)} after ${step.evaluations} trials`,
      }),
    ],
  };
}

/** Each program's signed error, from where the fit began to where it ended. */
export function fitErrors(programs: CalibratedProgram[], width: number): Plot.PlotOptions {
  const names = programs.map((program) => program.benchmark);
  const labels = rowLabels(names, width * 0.35);
  const y = 'benchmark';
  return {
    height: names.length * 19 + 38,
    marginTop: 0,
    marginBottom: 38,
    marginLeft: labels.margin,
    marginRight: 60,
    x: { inset: 8 },
    y: { type: 'point', domain: names, axis: null },
    marks: [
      Plot.gridX({ ...GRID, ticks: 6 }),
      Plot.axisX({ ...AXIS, ticks: 6, tickFormat: percentTick, label: 'CPI error' }),
      Plot.ruleX([0], BASELINE),
      labels.mark,
      Plot.ruleY(programs, { y, x1: 'before', x2: 'after', stroke: BEFORE }),
      Plot.dot(programs, {
        y,
        x: 'before',
        fill: BEFORE,
        title: (row) => percent(row.before, '+'),
      }),
      Plot.dot(programs, { y, x: 'after', fill: AFTER, r: 4 }),
      Plot.text(programs, {
        y,
        text: (row) => percent(row.after, '+'),
        frameAnchor: 'right',
        dx: 58,
      }),
    ],
  };
}
