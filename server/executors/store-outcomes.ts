import type { Run } from '../../analysis/vocabulary/run.ts';
import { listOf } from '../../analysis/vocabulary/wording.ts';
import { sha256 } from '../files/hash.ts';
import { listRuns } from '../store/runs.ts';
import { type RunWriter, writeRun } from '../store/write-run.ts';
import { settingsOf, type Target } from '../targets/target.ts';
import { withDetails } from './held.ts';
import type { Outcome } from './job.ts';

const NAMES_IN_NOTE = 10;

function noteOn(missing: Outcome[]): string[] {
  if (missing.length === 0) return [];
  const names = missing.map(({ program }) => program);
  return [`These programs failed or were interrupted: ${listOf(names, NAMES_IN_NOTE)}.`];
}

/** The same for the same cached results in the same order. */
export function resultsKeyOf(outcomes: Outcome[]): string | undefined {
  const ids = outcomes.map(({ id }) => id);
  return ids.every(Boolean) ? sha256(ids.join()) : undefined;
}

async function addAll(writer: RunWriter, outcomes: Outcome[]): Promise<string[]> {
  const names: string[] = [];
  for (const outcome of outcomes) {
    const { benchmarks, traces } = withDetails(outcome);
    for (const [index, result] of benchmarks.entries()) {
      names.push(await writer.add(result, traces[index] ?? undefined));
    }
  }
  return names;
}

/** Stores the programs that succeeded as one run. Null, and nothing stored, where none did. */
export async function storeOutcomes(
  workspace: string,
  name: string | undefined,
  target: Target,
  outcomes: Outcome[],
): Promise<Run | null> {
  const done = outcomes.filter(({ failure }) => failure === null);
  if (done.length === 0) return null;
  const parameters = settingsOf(target);
  const programs = done.map(({ program, sha256 }) => ({ name: program, sha256 }));
  const notes = noteOn(outcomes.filter(({ failure }) => failure !== null));
  const resultsKey = resultsKeyOf(done);
  const provenance = {
    source: target.name,
    isa: target.isa,
    parameters,
    programs,
    notes,
    resultsKey,
  };
  const results = done.flatMap(({ benchmarks }) => benchmarks);
  let names: string[] = [];
  const stored = await writeRun(workspace, { name, kind: 'run', ...provenance }, async (writer) => {
    // A run that came wholly from the cache is then stored without loading DuckDB.
    const twin =
      resultsKey && listRuns(workspace).runs.find((run) => run.manifest.resultsKey === resultsKey);
    const copied =
      twin &&
      writer.copyTables(
        twin,
        results.map(({ benchmark }) => benchmark),
      );
    names = copied || (await addAll(writer, done));
  });
  const benchmarks = results.map((result, index) => ({ ...result, benchmark: names[index] }));
  return stored && { name: stored.name, parameters, benchmarks };
}
