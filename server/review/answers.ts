import type { ClusterReport } from '../../analysis/clusters/types.ts';
import { matchBenchmarks } from '../../analysis/compare/pairing.ts';
import { restsOn } from '../../analysis/review/node-counters.ts';
import type { Answer, Compared, Focus, Options, QueryName } from '../../analysis/review/queries.ts';
import { descendants } from '../../analysis/tree/compiled.ts';
import { onBothSides } from '../../analysis/vocabulary/sides.ts';
import { clustersOfRun, withLoadTimings } from '../analyses/clusters.ts';
import { divergenceOf } from '../analyses/compare.ts';
import { bothSides } from '../analyses/load.ts';
import { warn } from '../cli/output.ts';
import { listDocuments } from '../store/documents.ts';
import { findRun } from '../store/runs.ts';
import { whatIfOf } from '../what-if/answers.ts';
import { counterRow, counterRows, heatCells } from './counters.ts';
import { diagnosisOf } from './diagnosis.ts';
import { errorRows, stackRows, summaryOf } from './errors.ts';
import { type Review, reviewOf } from './review.ts';
import { latestPair, runRows, trendRows } from './runs.ts';
import { SideTrace } from './traces.ts';

type Answerer<Name extends QueryName> = (
  workspace: string,
  options: Options<Name>,
) => Answer<Name> | Promise<Answer<Name>>;

/** An answer about two runs. */
function reviewing<Asked extends Compared, Result>(
  answer: (review: Review, options: Asked) => Promise<Result>,
): (workspace: string, options: Asked) => Promise<Result> {
  return async (workspace, options) => answer(await reviewOf(workspace, options), options);
}

/** The candidate's clusters, against the reference's where it has load timings too. */
async function clusters(review: Review, { benchmark, ...names }: Focus): Promise<ClusterReport> {
  const timed = onBothSides(review.stored, withLoadTimings);
  const pairs = benchmark
    ? [await review.pair(benchmark)]
    : matchBenchmarks(await review.timings());
  const traced = pairs.filter((pair) => timed.candidate.has(pair.candidate.benchmark));
  if (traced.length === 0) return { matched: null, anomalies: [], benchmarks: [] };
  const hasReference = traced.some((pair) => timed.reference.has(pair.reference.benchmark));
  return review.remember(`clusters ${benchmark ?? ''}`, () =>
    clustersOfRun(review.workspace, names.candidate, {
      against: hasReference ? names.reference : undefined,
      benchmark: benchmark && traced[0].candidate.benchmark,
    }),
  );
}

/** How each of the page's queries is answered, by the server or ahead of time for a report. */
const ANSWERERS: { [Name in QueryName]: Answerer<Name> } = {
  runs: runRows,
  latest: latestPair,
  trend: (workspace, { reference }) => trendRows(workspace, reference),
  summary: reviewing(summaryOf),
  errors: reviewing(async (review) => errorRows(await review.pairs())),
  stacks: reviewing((review, { worst }) => stackRows(review, worst)),
  diagnosis: reviewing(diagnosisOf),
  tree: reviewing(async (review, { benchmark }) => {
    const { tree, gap, unexplained, counters } = await review.explanation(benchmark);
    const nodes = descendants(tree);
    const read = counters.filter(({ counter }) => nodes.some((node) => restsOn(node, counter)));
    return { root: tree, gap, unexplained, counters: read.map(counterRow) };
  }),
  counters: reviewing((review, { benchmark }) => counterRows(review, benchmark)),
  heat: reviewing((review, { search }) => heatCells(review, search)),
  notes(workspace, { reference }) {
    const { id } = findRun(workspace, reference).manifest;
    const all = listDocuments(workspace, 'notes', warn);
    return all.filter((note) => note.reference === reference || note.referenceId === id);
  },
  mlp: reviewing(async (review, { benchmark }) => (await review.explanation(benchmark)).mlp),
  clusters: reviewing(clusters),
  alignment: reviewing(
    async (review, { benchmark }) => (await review.explanation(benchmark)).alignment,
  ),
  divergence: reviewing((review, { benchmark }) =>
    review.remember(`divergence ${benchmark}`, async () =>
      divergenceOf(review.stored, await review.pair(benchmark)),
    ),
  ),
  extents: reviewing((review, { benchmark }) =>
    bothSides(
      onBothSides(review.stored, async (_, side) =>
        (await SideTrace.open(review, benchmark, side)).extent(),
      ),
    ),
  ),
  trace: reviewing(async (review, { benchmark, side, page }) =>
    (await SideTrace.open(review, benchmark, side)).page(page),
  ),
  find: reviewing(async (review, { benchmark, side, text, after }) =>
    (await SideTrace.open(review, benchmark, side)).find(text, after),
  ),
  measurements: (workspace) => listDocuments(workspace, 'measurements', warn),
  calibrations: (workspace) => listDocuments(workspace, 'calibrations', warn),
  whatIf: whatIfOf,
  designs: (workspace) =>
    [
      ...listDocuments(workspace, 'sweeps', warn),
      ...listDocuments(workspace, 'bottlenecks', warn),
    ].sort((a, b) => b.saved.localeCompare(a.saved)),
  samplings: (workspace) => listDocuments(workspace, 'samplings', warn),
};

export const isQueryName = (name: string): name is QueryName => Object.hasOwn(ANSWERERS, name);

export async function answer<Name extends QueryName>(
  workspace: string,
  name: Name,
  options: Options<Name>,
): Promise<Answer<Name>> {
  return ANSWERERS[name](workspace, options);
}
