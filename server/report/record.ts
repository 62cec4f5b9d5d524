import { gzipSync } from 'node:zlib';
import type { Place } from '../../analysis/diagnosis/types.ts';
import { pageOf, SEARCHED_FOR_DELAY } from '../../analysis/review/pipeline.ts';
import {
  type Answer,
  type Compared,
  type Focus,
  type Options,
  type QueryName,
  queryKey,
  type SavedReport,
  WORST_SHOWN,
} from '../../analysis/review/queries.ts';
import { SIDES } from '../../analysis/vocabulary/sides.ts';
import { answer } from '../review/answers.ts';
import { encodeAnswer } from '../review/encode.ts';

export const DEFAULT_DETAILED = 40;
/** Finding where two traces part takes most of a report's time, so only the worst few get it. */
const DIVERGENCES = 5;
/** Of each benchmark's anomalous clusters, those whose stretch of trace is kept. */
const TRACED_ANOMALIES = 5;
/** From a place that a link leads to, the instructions whose pages are kept. */
const AROUND = [-64, 0, SEARCHED_FOR_DELAY + 64];

/** Answers queries as the server would, and keeps the answers. */
class Recorder {
  readonly answers: SavedReport['answers'] = {};

  constructor(private readonly workspace: string) {}

  keep<Name extends QueryName>(name: Name, options: Options<Name>, value: Answer<Name>): void {
    this.answers[queryKey(name, options)] = gzipSync(encodeAnswer(name, value).body).toString(
      'base64',
    );
  }

  async ask<Name extends QueryName>(name: Name, options: Options<Name>): Promise<Answer<Name>> {
    const value = await answer(this.workspace, name, options);
    this.keep(name, options, value);
    return value;
  }
}

async function recordViews(recorder: Recorder, focus: Focus): Promise<Answer<'clusters'>> {
  for (const name of ['tree', 'counters', 'mlp'] as const) await recorder.ask(name, focus);
  return recorder.ask('clusters', focus);
}

/** Keeps the start of a trace, and the stretches that findings, clusters and the divergence link to. */
async function recordBenchmark(
  recorder: Recorder,
  focus: Focus,
  places: Place[],
  rank: number,
): Promise<void> {
  const { anomalies } = await recordViews(recorder, focus);
  await recorder.ask('alignment', focus);
  const divergence = rank < DIVERGENCES ? await recorder.ask('divergence', focus) : null;
  const extents = await recorder.ask('extents', focus);
  const starts = [
    ...[...places, ...anomalies.slice(0, TRACED_ANOMALIES)].map((place) => place.firstInstruction),
    ...[divergence?.timing, divergence?.path].map((parting) => parting?.instruction),
    ...SIDES.map((side) => extents[side]?.first),
  ].filter((start) => typeof start === 'number');
  const pages = new Set(starts.flatMap((start) => AROUND.map((offset) => pageOf(start + offset))));
  for (const side of SIDES.filter((each) => extents[each])) {
    for (const page of pages) await recorder.ask('trace', { ...focus, side, page });
  }
}

/** What the page needs to show one comparison with no server, in full for the worst benchmarks. */
export async function recordReport(
  workspace: string,
  compared: Compared,
  detailed: number,
): Promise<SavedReport> {
  const recorder = new Recorder(workspace);
  // The workspace's other runs are no part of what is shared.
  recorder.keep('runs', {}, []);
  recorder.keep('latest', {}, compared);
  for (const name of ['summary', 'stacks', 'heat'] as const) await recorder.ask(name, compared);
  await recorder.ask('stacks', { ...compared, worst: WORST_SHOWN });
  await recorder.ask('notes', { reference: compared.reference });
  await recordViews(recorder, compared);
  const worst = (await recorder.ask('errors', compared)).slice(0, detailed);
  const { findings } = await recorder.ask('diagnosis', compared);
  const places = findings.flatMap(({ where }) => where.slice(0, 1));
  const benchmarks = [...new Set([...worst, ...places].map(({ benchmark }) => benchmark))];
  for (const [rank, benchmark] of benchmarks.entries()) {
    const own = places.filter((place) => place.benchmark === benchmark);
    await recordBenchmark(recorder, { ...compared, benchmark }, own, rank);
  }
  return { answers: recorder.answers };
}
