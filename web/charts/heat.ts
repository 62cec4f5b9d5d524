import * as Plot from '@observablehq/plot';
import { percent, quantity, shortened } from '../../analysis/review/format.ts';
import type { HeatCell } from '../../analysis/review/queries.ts';
import { signColour } from './colours.ts';
import { rowLabels } from './parts.ts';

/** Per kilo-instruction. A counter well below this stays pale, however much it changes. */
const RARE = 1;

/** From −1 to 1: the difference as a share of the larger side. */
function contrast({ reference, candidate }: HeatCell): number | null {
  if (reference === null || candidate === null) return null;
  const size = Math.max(Math.abs(reference), Math.abs(candidate));
  return Math.max(-1, Math.min(1, (candidate - reference) / (size + RARE)));
}

function describe({ benchmark, counter, reference, candidate }: HeatCell): string {
  const value = (side: number | null): string => (side === null ? 'missing' : quantity(side));
  const change =
    reference && candidate !== null ? ` (${percent(candidate / reference - 1, '+')})` : '';
  return `${counter} in ${benchmark}\nreference ${value(reference)}\ncandidate ${value(candidate)}${change}`;
}

/** Counters down, benchmarks across; the deeper the colour, the more the sides differ. */
export function heatMap(
  cells: HeatCell[],
  width: number,
  link: (cell: HeatCell) => string,
): Plot.PlotOptions {
  const benchmarks = [...new Set(cells.map((cell) => cell.benchmark))];
  const counters = [...new Set(cells.map((cell) => cell.counter))];
  const labels = rowLabels(counters, width * 0.3);
  const longest = Math.min(26, Math.max(...benchmarks.map((name) => name.length)));
  const marginTop = longest * 4.6 + 18;
  const right = Math.max(marginTop, width - labels.margin - benchmarks.length * 56);
  const place = { x: 'benchmark', y: 'counter' };
  return {
    height: counters.length * 19 + marginTop,
    marginTop,
    marginBottom: 0,
    marginLeft: labels.margin,
    marginRight: right,
    x: { type: 'band', domain: benchmarks, padding: 0 },
    y: { type: 'band', domain: counters, axis: null, padding: 0 },
    opacity: { domain: [0, 1] },
    marks: [
      Plot.axisX({
        anchor: 'top',
        label: null,
        tickSize: 0,
        tickRotate: -45,
        tickFormat: (name) => shortened(name, longest),
      }),
      labels.mark,
      Plot.cell(cells, {
        ...place,
        inset: 1,
        fill: 'var(--raised)',
        filter: (cell) => contrast(cell) !== null,
      }),
      Plot.text(cells, {
        ...place,
        text: () => '×',
        fill: 'var(--muted)',
        filter: (cell) => contrast(cell) === null,
      }),
      Plot.cell(cells, {
        ...place,
        inset: 1,
        fill: (cell) => signColour(contrast(cell) ?? 0),
        fillOpacity: (cell) => Math.abs(contrast(cell) ?? 0) ** 0.7,
        title: describe,
        href: link,
      }),
    ],
  };
}
