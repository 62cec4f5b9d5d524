import * as Plot from '@observablehq/plot';
import { sumBy } from '../../analysis/compare/statistics.ts';
import { cpiText, percent } from '../../analysis/review/format.ts';
import type { StackRow } from '../../analysis/review/queries.ts';
import { SIDES } from '../../analysis/vocabulary/sides.ts';
import { SLOT_CAUSES } from '../../analysis/vocabulary/stack.ts';
import { causeStyle, type LegendEntry } from './colours.ts';
import { rowHeightOf } from './errors.ts';
import { AXIS, GRID, percentTick, rowLabels } from './parts.ts';

/** One cause's share of one side's bar. */
export interface Segment extends LegendEntry {
  benchmark: string;
  side: StackRow['side'];
  path: string;
  /** It has causes below it to open. */
  opens: boolean;
  cpi: number;
  /** Of the side's whole CPI. */
  share: number;
}

const SHORT_NAMES = { reference: 'ref.', candidate: 'cand.' };
const LEAVES = Object.keys(SLOT_CAUSES);
const isUnder = (path: string, node: string): boolean =>
  node === '' || path === node || path.startsWith(`${node}.`);
const rank = (path: string): number => LEAVES.findIndex((leaf) => isUnder(leaf, path));

/** A side's stack one level below a cause, or at the top level where `open` is empty. */
export function segmentsOf(row: StackRow, open: string): Segment[] {
  const depth = open ? open.split('.').length + 1 : 1;
  const parts = new Map<string, { cpi: number; opens: boolean }>();
  let total = 0;
  for (const [cause, cpi] of Object.entries(row)) {
    if (typeof cpi !== 'number' || cpi === 0) continue;
    total += cpi;
    if (!isUnder(cause, open)) continue;
    const path = cause.split('.').slice(0, depth).join('.');
    const part = parts.get(path) ?? { cpi: 0, opens: false };
    parts.set(path, { cpi: part.cpi + cpi, opens: part.opens || cause !== path });
  }
  return [...parts]
    .map(([path, part]) => ({
      ...(path === open ? { label: 'not told apart', colour: 'var(--edge)' } : causeStyle(path)),
      ...part,
      benchmark: row.benchmark,
      side: row.side,
      path,
      share: part.cpi / total,
    }))
    .sort(byCause);
}

export const byCause = (a: Segment, b: Segment): number => rank(a.path) - rank(b.path);

interface StackOptions {
  benchmarks: string[];
  width: number;
  measure: 'cpi' | 'share';
  /** Where a segment that opens leads. */
  link: (path: string) => string;
}

/** Two bars for each benchmark, the reference's above the candidate's. */
export function pairedStacks(segments: Segment[], options: StackOptions): Plot.PlotOptions {
  const { benchmarks, measure } = options;
  const labels = rowLabels(benchmarks, options.width * 0.27);
  const rowHeight = rowHeightOf(benchmarks.length);
  const format = measure === 'cpi' ? cpiText : percent;
  const bars = SIDES.map((side, index) => {
    const own = segments.filter((segment) => segment.side === side);
    const totals = benchmarks.map((benchmark) => {
      const parts = own.filter((segment) => segment.benchmark === benchmark);
      return { benchmark, total: sumBy(parts, (part) => part[measure]) };
    });
    const [outer, inner] = [rowHeight / 8, rowHeight / 2 + 0.5];
    return [
      Plot.barX(own, {
        className: `${side}-stacks`,
        x: measure,
        y: 'benchmark',
        fill: 'colour',
        insetTop: index ? inner : outer,
        insetBottom: index ? outer : inner,
        title: (part: Segment) =>
          `${part.benchmark}, ${side}\n${part.label}: ${cpiText(part.cpi)} CPI (${percent(part.share)})`,
        href: (part: Segment) => (part.opens ? options.link(part.path) : null),
      }),
      Plot.text(totals, {
        x: 'total',
        y: 'benchmark',
        text: ({ total }) => (total > 0 ? `${format(total)} ${SHORT_NAMES[side]}` : null),
        fill: 'var(--muted)',
        fontSize: 10,
        textAnchor: 'start',
        dx: 4,
        dy: rowHeight * (index ? 0.2 : -0.2),
      }),
    ];
  });
  const axis =
    measure === 'cpi' ? { label: 'CPI' } : { label: 'share of CPI', tickFormat: percentTick };
  return {
    height: benchmarks.length * rowHeight + 40,
    marginTop: 0,
    marginBottom: 40,
    marginLeft: labels.margin,
    marginRight: 68,
    y: { type: 'band', domain: benchmarks, axis: null, padding: 0 },
    color: { type: 'identity' },
    marks: [
      Plot.gridX({ ...GRID, ticks: 6 }),
      Plot.axisX({ ...AXIS, ...axis, ticks: 6 }),
      labels.mark,
      bars,
    ],
  };
}
