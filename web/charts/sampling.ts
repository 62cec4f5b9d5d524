import * as Plot from '@observablehq/plot';
import { cpiText } from '../../analysis/review/format.ts';
import type { MeasuredSlice, Sampling } from '../../analysis/vocabulary/sampling.ts';
import type { LegendEntry } from './colours.ts';
import { AXIS, BASELINE, GRID, logTicks, percentTick } from './parts.ts';

const MEASURED = 'var(--candidate)';
const INFERRED = 'var(--edge)';

export const PHASE_LEGEND: LegendEntry[] = [
  { label: 'slice that was timed', colour: MEASURED },
  { label: 'intervals that take its CPI', colour: INFERRED },
];

const FRAME = { height: 240, marginTop: 10, marginLeft: 58, marginBottom: 38 };

/** The estimated CPI along the program. */
export function phaseChart({
  start,
  end,
  intervalLength,
  phases,
  slices,
}: Sampling): Plot.PlotOptions {
  const origin = start - (start % intervalLength);
  const firsts = phases.flatMap((phase, index) => (phase === phases[index - 1] ? [] : index));
  const stretches = firsts.map((first, index) => ({
    from: Math.max(start, origin + first * intervalLength),
    to: Math.min(end, origin + (firsts[index + 1] ?? phases.length) * intervalLength),
    cpi: slices[phases[first]].cpi,
  }));
  return {
    ...FRAME,
    x: { domain: [start, end] },
    y: { zero: true, nice: true },
    marks: [
      Plot.gridY({ ...GRID, ticks: 5 }),
      Plot.axisY({ ...AXIS, ticks: 5, label: 'CPI' }),
      Plot.axisX({ ...AXIS, tickFormat: '~s', label: 'instructions' }),
      Plot.rect(stretches, { x1: 'from', x2: 'to', y1: 0, y2: 'cpi', fill: INFERRED }),
      Plot.ruleY([0], BASELINE),
      Plot.dot(slices, {
        x: 'start',
        y: 'cpi',
        fill: MEASURED,
        r: 4,
        title: ({ name, cpi }) => `${name}: CPI ${cpiText(cpi)}`,
      }),
    ],
  };
}

/** For each slice, how far its CPI after each warm-up was from that after its longest. */
export function warmUpChart(slices: MeasuredSlice[]): Plot.PlotOptions {
  const trials = slices.flatMap(({ name, trials: own }) =>
    own.map(({ warmUp, cpi }) => ({
      name,
      warmUp: Math.max(1, warmUp),
      excess: cpi / own[own.length - 1].cpi - 1,
    })),
  );
  const lengths = trials.map(({ warmUp }) => warmUp);
  const point = { x: 'warmUp', y: 'excess' };
  return {
    ...FRAME,
    x: { type: 'log', inset: 10 },
    y: { nice: true },
    marks: [
      Plot.gridY({ ...GRID, ticks: 5 }),
      Plot.axisY({ ...AXIS, ticks: 5, tickFormat: percentTick, label: 'CPI above its last value' }),
      Plot.axisX(logTicks([Math.min(...lengths), Math.max(...lengths)]), {
        ...AXIS,
        tickFormat: '~s',
        label: 'warm-up, instructions',
      }),
      Plot.ruleY([0], BASELINE),
      Plot.line(trials, { ...point, z: 'name', stroke: MEASURED, strokeOpacity: 0.4 }),
      Plot.dot(trials, { ...point, fill: MEASURED, r: 2.5, title: 'name' }),
    ],
  };
}
