import type { Alignment, Divergence } from '../../../analysis/align/types.ts';
import type { Explanation } from '../../../analysis/compare/types.ts';
import { figure } from '../../../analysis/compare/words.ts';
import { formatTable } from '../table.ts';
import { formatCount, formatError, wrap } from '../text.ts';
import { formatGap } from './comparison.ts';
import { formatMlp } from './mlp.ts';
import { formatTree } from './tree.ts';

const MOST_PLACES = 4;
const MOST_COUNTERS = 10;
const NO_TREE =
  'The tree needs a CPI stack (the slots.* counters) on both sides. `diagnose` goes as far as the times allow.';

function describeDivergence({ compared, path, timing }: Divergence): string[] {
  const notes = [];
  if (timing) {
    const { instruction, pc, text, cycles } = timing;
    notes.push(
      `The timing first parts at instruction ${formatCount(instruction)} (${pc}, ${text}), which commits ${cycles.reference} cycles after the one before in the reference, and ${cycles.candidate} in the candidate.`,
    );
  }
  if (path) {
    notes.push(
      `The paths part at instruction ${formatCount(path.instruction)}: the reference is at ${path.pc.reference}, and the candidate at ${path.pc.candidate}.`,
    );
  }
  return notes.length > 0
    ? notes
    : [`The traces agree over ${formatCount(compared)} instructions.`];
}

function formatAlignment(
  { intervals, functions, pcs, divergence }: Alignment,
  totalGap: number,
): string {
  const largest = <Gap extends { cpi: number; reference: number; candidate: number }>(
    gaps: Gap[],
    name: (gap: Gap) => string,
  ) =>
    gaps
      .filter(({ cpi }) => Math.abs(cpi) >= Math.max(5e-4, 0.01 * Math.abs(totalGap)))
      .sort((a, b) => Math.abs(b.cpi) - Math.abs(a.cpi))
      .slice(0, MOST_PLACES)
      .map((gap) => [
        name(gap),
        formatCount(gap.reference),
        formatCount(gap.candidate),
        formatGap(gap.cpi),
      ]);
  const rows = [
    ...largest(
      functions.filter(({ symbol }) => symbol),
      ({ symbol }) => `function ${symbol}`,
    ),
    ...largest(pcs, ({ pc, text }) => `${pc}  ${text}`),
    ...largest(
      intervals,
      (gap) =>
        `instructions ${formatCount(gap.firstInstruction)} to ${formatCount(gap.lastInstruction)}`,
    ),
  ];
  const table =
    rows.length > 0
      ? [formatTable(['where', 'reference cycles', 'candidate cycles', 'CPI gap'], rows)]
      : [];
  return [
    ...table,
    ...(divergence ? describeDivergence(divergence) : []).map((note) => wrap(note)),
  ].join('\n');
}

function formatCounters({ counters }: Explanation, showsAll: boolean): string {
  const changed = counters.filter(
    ({ effect, counter }) => effect > 0 && !counter.startsWith('slots.'),
  );
  const known = changed.filter(({ kind }) => kind === 'vocabulary');
  const shown = showsAll ? changed : (known.length > 0 ? known : changed).slice(0, MOST_COUNTERS);
  const rows = shown.map(({ counter, perKiloInstruction: { reference, candidate }, change }) => [
    counter,
    figure(reference ?? 0),
    figure(candidate ?? 0),
    formatError(change),
  ]);
  return rows.length > 0
    ? formatTable(['per 1,000 instructions', 'reference', 'candidate', 'change'], rows)
    : '';
}

function formatMetrics({ metrics }: Explanation): string {
  const rows = metrics.map(({ metric, reference, candidate }) => [
    metric,
    ...[reference, candidate].map((value) => (value === null ? null : figure(value))),
  ]);
  return rows.length > 0 ? formatTable(['metric', 'reference', 'candidate'], rows) : '';
}

/** The sections that say anything. */
export function formatExplanation(explanation: Explanation, showsAll: boolean): string[] {
  const { benchmark, tree, unexplained, mlp, alignment } = explanation;
  const gap = `Of the gap of ${formatGap(tree.cpi)} CPI, ${formatGap(unexplained)} is unexplained.`;
  return [
    tree.operator
      ? `${formatTree(tree, `tree of ${benchmark ?? 'the suite'}`, showsAll)}\n${gap}`
      : wrap(NO_TREE),
    formatMetrics(explanation),
    formatMlp(mlp),
    alignment ? formatAlignment(alignment, tree.cpi) : '',
    formatCounters(explanation, showsAll),
  ];
}
