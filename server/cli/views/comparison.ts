import type {
  BenchmarkComparison,
  Comparison,
  ParameterDifference,
} from '../../../analysis/compare/types.ts';
import { known } from '../../../analysis/vocabulary/sides.ts';
import { counted } from '../../../analysis/vocabulary/wording.ts';
import { formatTable } from '../table.ts';
import { bold, formatError, formatFixed, formatPercent, wrap } from '../text.ts';

const MOST_STACKS = 12;
const MOST_PARAMETERS = 20;

/** CPI with its sign. */
export function formatGap(cpi: number): string {
  const size = formatFixed(Math.abs(cpi));
  return Number(size) === 0 ? size : `${cpi < 0 ? '-' : '+'}${size}`;
}

function largestPart({ gap: [first] }: BenchmarkComparison): string {
  return first && Math.abs(first.cpi) >= 5e-4 ? `${formatGap(first.cpi)} ${first.node}` : '';
}

export function formatErrors(comparison: Comparison): string {
  const { reference, candidate, benchmarks, meanAbsError } = comparison;
  const [worst] = benchmarks;
  const headline = `${candidate} against ${reference}: mean error ${formatPercent(meanAbsError)} over ${counted(benchmarks.length, 'benchmark')}, worst ${formatError(worst.error)} (${worst.benchmark})`;
  const hasParts = benchmarks.some((row) => largestPart(row));
  const titles = [
    'benchmark',
    'reference CPI',
    'candidate CPI',
    'error',
    ...(hasParts ? ['largest part of the gap'] : []),
  ];
  const rows = benchmarks.map((row) => [
    row.benchmark,
    formatFixed(row.referenceCpi),
    formatFixed(row.candidateCpi),
    formatError(row.error),
    largestPart(row),
  ]);
  return `${bold(wrap(headline))}\n\n${formatTable(titles, rows)}`;
}

export function formatSlices({ benchmarks }: Comparison): string {
  const rows = benchmarks.flatMap(({ benchmark, slices }) =>
    slices
      ? [
          [
            benchmark,
            slices.count,
            formatFixed(slices.weight),
            slices.worst.benchmark,
            formatError(slices.worst.error),
          ],
        ]
      : [],
  );
  return rows.length > 0
    ? formatTable(['sampled', 'slices', 'weight', 'worst slice', 'error'], rows)
    : '';
}

/** The stacks of the worst benchmarks that have any. */
export function formatStacks({ benchmarks }: Comparison): string {
  const stacked = benchmarks
    .filter(({ stacks }) => stacks.reference || stacks.candidate)
    .slice(0, MOST_STACKS);
  if (stacked.length === 0) return '';
  const rows = stacked.flatMap(({ benchmark, stacks, referenceCpi, candidateCpi }) =>
    (
      [
        ['reference', referenceCpi],
        ['candidate', candidateCpi],
      ] as const
    ).map(([side, cpi]) => {
      const { top, isEstimate } = stacks[side] ?? {};
      const parts = [top?.retiring, top?.badSpeculation, top?.frontend, top?.backend, cpi];
      return [
        side === 'reference' ? benchmark : '',
        `${side}${isEstimate ? ' (estimate)' : ''}`,
        ...parts.map((part) => formatFixed(part)),
      ];
    }),
  );
  return formatTable(
    ['CPI stack', 'side', 'retiring', 'bad speculation', 'front end', 'back end', 'CPI'],
    rows,
  );
}

export function formatParameters(parameters: ParameterDifference[]): string {
  if (parameters.length === 0) return '';
  // One knob can add whole sections to a gem5 configuration, which would bury those that changed.
  const shown = parameters
    .toSorted((a, b) => Number(!known(a)) - Number(!known(b)))
    .slice(0, MOST_PARAMETERS);
  const rows = shown.map(({ parameter, reference, candidate }) => [
    parameter,
    reference?.toString(),
    candidate?.toString(),
  ]);
  const more = parameters.length - shown.length;
  const table = formatTable(['parameter that differs', 'reference', 'candidate'], rows);
  return more > 0 ? `${table}\nand ${more} more, which --json lists` : table;
}
