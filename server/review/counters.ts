import { counterDifferences, totalsOf } from '../../analysis/compare/counter-differences.ts';
import type { CounterDifference, Explanation } from '../../analysis/compare/types.ts';
import { type CounterRow, HEAT_SIZE, type HeatCell } from '../../analysis/review/queries.ts';
import { matcher } from '../../analysis/review/search.ts';
import { descendants } from '../../analysis/tree/compiled.ts';
import type { Counters } from '../../analysis/vocabulary/run.ts';
import { onBothSides, SIDES, type Sides } from '../../analysis/vocabulary/sides.ts';
import { bothSides, loadSides } from '../analyses/load.ts';
import { literal } from '../store/database.ts';
import type { StoredRun } from '../store/manifest.ts';
import { readColumns, tableSql } from '../store/table-reader.ts';
import type { Review } from './review.ts';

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
  const change = reference && candidate !== null ? candidate / reference - 1 : null;
  const perKilo = { referencePerKilo: null, candidatePerKilo: null };
  const perCycle = { referencePerCycle: null, candidatePerCycle: null };
  return { counter, kind: 'metric', reference, candidate, change, effect, ...perKilo, ...perCycle };
}

/** The user's metrics, and the tree's rates and latencies, whose effect is their share of the CPI. */
function derivedRows({ tree, metrics }: Explanation): CounterRow[] {
  const cpi = Math.max(tree.reference ?? 0, tree.candidate ?? 0);
  const nodes = descendants(tree).filter(
    (node) => node === tree || (node.formula && node.unit !== 'CPI'),
  );
  return [
    ...nodes.map((node) => metricRow(node.node, node, Math.min(1, Math.abs(node.cpi) / cpi))),
    ...metrics.map((metric) => metricRow(metric.metric, metric, 0)),
  ];
}

/** A large run has millions of raw values, so they are summed where they lie. */
async function rawTotals(run: StoredRun, benchmarks: string[]): Promise<Counters> {
  const isAll = benchmarks.length === run.manifest.benchmarks;
  const where = isAll ? '' : `WHERE benchmark IN (FROM unnest([${benchmarks.map(literal)}]))`;
  const { counter, value } = await readColumns(
    { counter: 'VARCHAR', value: 'DOUBLE' },
    `(SELECT counter, sum(value) AS value FROM ${tableSql(run, 'raw_counters')} ${where}
      GROUP BY counter HAVING count(value) > 0 ORDER BY counter)`,
  );
  return Object.fromEntries(counter.map((name, row) => [name, value[row]]));
}

async function suiteDifferences(review: Review): Promise<CounterDifference[]> {
  const pairs = await review.pairs();
  const raw = await bothSides(
    onBothSides(review.stored, (run, side) =>
      rawTotals(
        run,
        pairs.map((pair) => pair[side].benchmark),
      ),
    ),
  );
  const totals = totalsOf(pairs);
  for (const side of SIDES) Object.assign(totals[side].counters, raw[side]);
  return counterDifferences(totals);
}

/** Every raw, vocabulary and derived counter, largest effect first. */
export function counterRows(review: Review, benchmark?: string): Promise<CounterRow[]> {
  return review.remember(`counters ${benchmark ?? ''}`, async () => {
    const isSuite = !benchmark && (await review.pairs()).length > 1;
    const [ofSuite, explanation] = await Promise.all([
      isSuite ? suiteDifferences(review) : null,
      review.explanation(benchmark),
    ]);
    const counted = (ofSuite ?? explanation.counters).map(counterRow);
    const names = new Set(counted.map(({ counter }) => counter));
    const derived = derivedRows(explanation).filter(({ counter }) => !names.has(counter));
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
  const worst = (await review.comparison()).benchmarks.slice(0, HEAT_SIZE.benchmarks);
  const pairs = await Promise.all(worst.map(({ benchmark }) => review.pair(benchmark)));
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
