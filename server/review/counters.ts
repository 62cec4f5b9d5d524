import { counterDifferences } from '../../analysis/compare/counter-differences.ts';
import { sum } from '../../analysis/compare/statistics.ts';
import type { CounterDifference, Explanation, Timed } from '../../analysis/compare/types.ts';
import { changeOf } from '../../analysis/review/format.ts';
import { type CounterRow, HEAT_SIZE, type HeatCell } from '../../analysis/review/queries.ts';
import { matcher } from '../../analysis/review/search.ts';
import { descendants } from '../../analysis/tree/compiled.ts';
import { onBothSides, SIDES, type Sides } from '../../analysis/vocabulary/sides.ts';
import { bothSides, loadSides } from '../analyses/load.ts';
import { literal } from '../store/database.ts';
import type { StoredRun } from '../store/manifest.ts';
import { readColumns, tableSql } from '../store/table-reader.ts';

import type { Review } from './review.ts';
import { timingsOf } from './runs.ts';

interface Counted extends Pick<Explanation, 'counters' | 'tree' | 'metrics'> {
  lacking?: (counter: string) => number;
}

/** One side's suite as one benchmark, with how many of its benchmarks lack each counter. */
interface Totals extends Timed {
  lacking: Map<string, number>;
}

export function counterRow({
  perKiloInstruction,
  perCycle,
  ...difference
}: CounterDifference): CounterRow {
  return {
    ...difference,
    referencePerKilo: perKiloInstruction.reference,
    candidatePerKilo: perKiloInstruction.candidate,
    referencePerCycle: perCycle.reference,
    candidatePerCycle: perCycle.candidate,
  };
}

function metricRow(
  counter: string,
  { reference, candidate }: Sides<number | null>,
  effect: number,
): CounterRow {
  const change = changeOf(reference, candidate);
  const perKilo = { referencePerKilo: null, candidatePerKilo: null };
  const perCycle = { referencePerCycle: null, candidatePerCycle: null };
  return { counter, kind: 'metric', reference, candidate, change, effect, ...perKilo, ...perCycle };
}

/** The user's metrics, and the tree's rates and latencies, whose effect is their share of the CPI. */
function derivedRows({ tree, metrics }: Counted): CounterRow[] {
  const cpi = Math.max(tree.reference ?? 0, tree.candidate ?? 0);
  const nodes = descendants(tree).filter(
    (node) =>
      node === tree ||
      (node.formula && node.unit !== 'CPI' && (node.reference ?? node.candidate) !== null),
  );
  return [
    ...nodes.map((node) => metricRow(node.node, node, Math.min(1, Math.abs(node.cpi) / cpi))),
    ...metrics.map((metric) => metricRow(metric.metric, metric, 0)),
  ];
}

/** A large run has millions of values, so they are summed where they lie. */
async function sumOver(run: StoredRun, paired: Timed[]): Promise<Totals> {
  const names = paired.map(({ benchmark }) => literal(benchmark));
  const where =
    names.length === run.manifest.benchmarks ? '' : `WHERE benchmark IN (FROM unnest([${names}]))`;
  const sums = (['counters', 'raw_counters'] as const).map(
    (table) =>
      `SELECT counter, sum(value) AS value, count(value) AS holders
        FROM ${tableSql(run, table)} ${where} GROUP BY counter`,
  );
  const { counter, value, holders } = await readColumns(
    { counter: 'VARCHAR', value: 'DOUBLE', holders: 'DOUBLE' },
    `(${sums.join(' UNION ALL ')}) WHERE value IS NOT NULL ORDER BY counter`,
  );
  // The counters cover what was stored, even where only a part of that is compared.
  const stored = new Map((await timingsOf(run)).benchmarks.map((each) => [each.benchmark, each]));
  const total = (field: 'cycles' | 'instructions'): number =>
    sum(paired.map((result) => stored.get(result.benchmark)?.[field] || result[field]));
  return {
    ...paired[0],
    cycles: total('cycles'),
    instructions: total('instructions'),
    counters: Object.fromEntries(counter.map((name, row) => [name, value[row]])),
    lacking: new Map(counter.map((name, row) => [name, paired.length - holders[row]])),
  };
}

async function countersOf(review: Review, benchmark?: string): Promise<Counted> {
  const pairs = await review.pairs();
  if (benchmark || pairs.length === 1) return review.explanation(benchmark);
  const totals = await bothSides(
    onBothSides(review.stored, (run, side) =>
      sumOver(
        run,
        pairs.map((pair) => pair[side]),
      ),
    ),
  );
  const { tree } = review;
  return {
    counters: counterDifferences(totals),
    tree: tree.explain(totals),
    metrics: tree.metrics(totals),
    lacking: (counter) => Math.max(...SIDES.map((side) => totals[side].lacking.get(counter) ?? 0)),
  };
}

/** Every raw, vocabulary and derived counter, largest effect first. */
export function counterRows(review: Review, benchmark?: string): Promise<CounterRow[]> {
  return review.remember(`counters ${benchmark ?? ''}`, async () => {
    const found = await countersOf(review, benchmark);
    const counted = found.counters.map((each) => ({
      ...counterRow(each),
      lacking: found.lacking?.(each.counter),
    }));
    const names = new Set(counted.map(({ counter }) => counter));
    const derived = derivedRows(found).filter(({ counter }) => !names.has(counter));
    return [...derived, ...counted].sort((a, b) => b.effect - a.effect);
  });
}

/** The counters of largest effect, in the benchmarks of largest error. */
export async function heatCells(review: Review, search?: string): Promise<HeatCell[]> {
  const matches = matcher(search);
  const counters = (await counterRows(review))
    .filter(({ counter, kind }) => kind !== 'metric' && matches(counter))
    .slice(0, HEAT_SIZE.counters)
    .map(({ counter }) => counter);
  const pairs = (await review.pairs()).slice(0, HEAT_SIZE.benchmarks);
  const runs = await loadSides(
    review.stored,
    onBothSides(review.stored, (_, side) => ({
      benchmarks: pairs.map((pair) => pair[side].benchmark),
      rawCounters: counters,
    })),
  );
  return pairs.flatMap((pair) => {
    const own = onBothSides(
      runs,
      (run, side) =>
        run.benchmarks.find(({ benchmark }) => benchmark === pair[side].benchmark)?.counters ?? {},
    );
    return counters.map((counter) => ({
      benchmark: pair.benchmark,
      counter,
      ...onBothSides(own, (values, side) =>
        Object.hasOwn(values, counter) ? (1000 * values[counter]) / pair[side].instructions : null,
      ),
    }));
  });
}
