import { counted } from '../../analysis/vocabulary/wording.ts';
import type { BenchmarkReport, RunReport } from '../store/report.ts';
import { type Cell, formatTable } from './table.ts';
import { bold, formatCount, formatFixed } from './text.ts';

type Column = [title: string, cell: (benchmark: BenchmarkReport) => Cell];

const TIME: Column[] = [
  ['benchmark', ({ benchmark }) => benchmark],
  ['cycles', ({ cycles }) => formatCount(cycles)],
  ['instructions', ({ instructions }) => formatCount(instructions)],
  ['CPI', ({ cpi }) => formatFixed(cpi)],
];
const STACK: Column[] = [
  ['retire', ({ stack }) => formatFixed(stack?.retiring)],
  ['bad spec', ({ stack }) => formatFixed(stack?.badSpeculation)],
  ['front', ({ stack }) => formatFixed(stack?.frontend)],
  ['back', ({ stack }) => formatFixed(stack?.backend)],
];
const CHECKSUM: Column = ['checksum', ({ checksum }) => checksum];

export function formatRun({ run, benchmarks }: RunReport): string {
  const columns = [
    ...TIME,
    ...(benchmarks.some(({ stack }) => stack) ? STACK : []),
    ...(benchmarks.some(({ checksum }) => checksum) ? [CHECKSUM] : []),
  ];
  const table = formatTable(
    columns.map(([title]) => title),
    benchmarks.map((benchmark) => columns.map(([, cell]) => cell(benchmark))),
  );
  const caveat = benchmarks.some(({ stack, stackIsEstimate }) => stack && stackIsEstimate)
    ? "\nThe CPI stack is an estimate: the source's stall counters overlap."
    : '';
  return `Run ${bold(run)}: ${counted(benchmarks.length, 'benchmark')}\n\n${table}${caveat}`;
}
