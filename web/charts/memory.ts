import * as Plot from '@observablehq/plot';
import type { Anomaly, TimedLoad } from '../../analysis/clusters/types.ts';
import { sum } from '../../analysis/compare/statistics.ts';
import type { LevelComparison } from '../../analysis/mlp/types.ts';
import { percent, quantity } from '../../analysis/review/format.ts';
import { SIDES } from '../../analysis/vocabulary/sides.ts';
import { SIDE_COLOURS } from './colours.ts';
import { AXIS, BASELINE, GRID, percentTick, rowLabels, wholeTicks } from './parts.ts';

/** Both sides' shares of cycles with each number of requests in flight, bar beside bar. */
export function mlpHistogram(level: LevelComparison): Plot.PlotOptions {
  const bars = SIDES.flatMap((side, index) => {
    const histogram = level[side]?.histogram ?? [];
    const total = sum(histogram.slice(1));
    return histogram
      .map((cycles, count) => ({
        side,
        count,
        from: count - 0.42 * (1 - index),
        share: cycles / total,
      }))
      .filter(({ count, share }) => count > 0 && share > 0);
  });
  const last = Math.max(4, ...bars.map((bar) => bar.count));
  return {
    height: 150,
    marginTop: 8,
    marginLeft: 38,
    marginRight: 6,
    marginBottom: 36,
    x: { domain: [0.4, last + 0.6] },
    y: { nice: true },
    marks: [
      Plot.gridY({ ...GRID, ticks: 4 }),
      Plot.axisY({ ...AXIS, ticks: 4, tickFormat: percentTick, label: null }),
      Plot.axisX(wholeTicks(last, 10), { ...AXIS, tickFormat: 'd', label: 'requests in flight' }),
      Plot.rectY(bars, {
        x1: 'from',
        x2: (bar) => bar.from + 0.42,
        y1: 0,
        y2: 'share',
        fill: (bar) => SIDE_COLOURS[bar.side as keyof typeof SIDE_COLOURS],
        title: (bar) => `${bar.side}: ${bar.count} in flight in ${percent(bar.share)} of cycles`,
      }),
      Plot.ruleY([0], BASELINE),
    ],
  };
}

/** The loads of a cluster from issue to response, with each side's clock started at its first. */
export function clusterTimeline(
  anomaly: Anomaly,
  width: number,
  link: (sequence: number) => string,
): Plot.PlotOptions {
  const sides = { reference: anomaly.referenceLoads ?? [], candidate: anomaly.loads };
  const nameOf = (load: TimedLoad): string => `${quantity(load.sequence)}  ${load.pc}`;
  const inOrder = [...sides.reference, ...sides.candidate].sort((a, b) => a.sequence - b.sequence);
  const names = [...new Set(inOrder.map(nameOf))];
  const labels = rowLabels(names, width * 0.4);
  const bars = SIDES.map((side, index) => {
    const origin = Math.min(...sides[side].map((load) => load.issue));
    return Plot.barX(sides[side], {
      x1: (load) => load.issue - origin,
      x2: (load) => load.response - origin,
      y: nameOf,
      fill: SIDE_COLOURS[side],
      insetTop: index ? 10.5 : 2,
      insetBottom: index ? 2 : 10.5,
      title: (load) => `${side}: cycles ${quantity(load.issue)} to ${quantity(load.response)}`,
      href: (load) => link(load.sequence),
    });
  });
  return {
    height: names.length * 20 + 38,
    marginTop: 0,
    marginBottom: 38,
    marginLeft: labels.margin,
    y: { type: 'band', domain: names, axis: null, padding: 0 },
    marks: [
      Plot.gridX({ ...GRID, ticks: 6 }),
      Plot.axisX({ ...AXIS, ticks: 6, label: 'cycles since the first load issued' }),
      labels.mark,
      bars,
    ],
  };
}
