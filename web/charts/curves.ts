import * as Plot from '@observablehq/plot';
import { quantity } from '../../analysis/review/format.ts';
import type { Curve } from '../../analysis/vocabulary/measurement.ts';
import { AXIS, BASELINE, GRID, rowLabels } from './parts.ts';

/** A probe's curve on one target, with the values read along either axis. */
export interface DrawnCurve {
  curve: Curve;
  colour: string;
  readings: { axis: 'x' | 'y'; value: number }[];
}

type Point = Curve['points'][number];

const describe = ({ x, y }: Point): string =>
  `${typeof x === 'number' ? quantity(x) : x}: ${quantity(y)}`;

/** Powers of two read better as 32K than as 32,768. */
function binaryTick(value: number): string {
  if (value >= 2 ** 20) return `${value / 2 ** 20}M`;
  return value >= 2 ** 10 ? `${value / 2 ** 10}K` : String(value);
}

/** Sizes that a probe doubles belong on a log axis, and counts that it steps through do not. */
function growsByFactors(xs: number[]): boolean {
  const [first, middle, last] = [xs[0], xs[xs.length >> 1], xs[xs.length - 1]];
  return (
    first > 0 &&
    last >= 16 * first &&
    middle <= last / 4 &&
    (last / first) ** (1 / (xs.length - 1)) > 1.3
  );
}

function along(drawn: DrawnCurve, axis: 'x' | 'y'): number[] {
  return drawn.readings.filter((reading) => reading.axis === axis).map(({ value }) => value);
}

function numericCurves(curves: DrawnCurve[]): Plot.PlotOptions {
  const { xLabel, yLabel } = curves[0].curve;
  const xs = curves.flatMap(({ curve }) => curve.points.map(({ x }) => Number(x)));
  const isWide = growsByFactors([...new Set(xs)].sort((a, b) => a - b));
  return {
    height: 190,
    marginTop: 24,
    marginLeft: 40,
    marginRight: 12,
    marginBottom: 36,
    x: isWide ? { type: 'log', base: 2, inset: 6 } : { inset: 6 },
    y: { zero: true, nice: true },
    marks: [
      Plot.gridY({ ...GRID, ticks: 4 }),
      Plot.axisY({ ...AXIS, ticks: 4, label: yLabel, labelAnchor: 'top' }),
      Plot.axisX({ ...AXIS, ticks: 5, label: xLabel, ...(isWide && { tickFormat: binaryTick }) }),
      Plot.ruleY([0], BASELINE),
      curves.map((drawn, index) => {
        const { curve, colour } = drawn;
        const dashed = { stroke: colour, strokeDasharray: '3 3', strokeDashoffset: index * 3 };
        const size = curves.length - index;
        return [
          Plot.ruleX(along(drawn, 'x'), dashed),
          Plot.ruleY(along(drawn, 'y'), dashed),
          Plot.line(curve.points, {
            x: 'x',
            y: 'y',
            sort: 'x',
            stroke: colour,
            strokeWidth: size * 1.3,
          }),
          Plot.dot(curve.points, { x: 'x', y: 'y', fill: colour, r: 1 + size, title: describe }),
        ];
      }),
    ],
  };
}

function categoryCurves(curves: DrawnCurve[], width: number): Plot.PlotOptions {
  const names = [...new Set(curves.flatMap(({ curve }) => curve.points.map(({ x }) => String(x))))];
  const labels = rowLabels(names, width * 0.45);
  const y = ({ x }: Point): string => String(x);
  return {
    height: names.length * 16 + 36,
    marginTop: 0,
    marginLeft: labels.margin,
    marginBottom: 36,
    x: { zero: true, nice: true },
    y: { type: 'point', domain: names, axis: null },
    marks: [
      Plot.gridY(GRID),
      Plot.axisX({ ...AXIS, ticks: 4, label: curves[0].curve.yLabel }),
      labels.mark,
      curves.map(({ curve, colour }, index) =>
        Plot.dot(curve.points, {
          x: 'y',
          y,
          fill: colour,
          r: 1.5 + 1.6 * (curves.length - index),
          title: describe,
        }),
      ),
    ],
  };
}

/** One probe on one or two targets. The first is drawn heavier, so that both show where they agree. */
export function probeCurves(curves: DrawnCurve[], width: number): Plot.PlotOptions {
  const hasCategories = curves.some(({ curve }) =>
    curve.points.some(({ x }) => typeof x === 'string'),
  );
  return hasCategories ? categoryCurves(curves, width) : numericCurves(curves);
}
