import type { Run } from '../../analysis/vocabulary/run.ts';
import { writeRun } from '../store/write-run.ts';
import { settingsOf, type Target } from '../targets/target.ts';
import type { Outcome } from './job.ts';

const NAMES_IN_NOTE = 10;

function noteOn(missing: Outcome[]): string[] {
  if (missing.length === 0) return [];
  const names = missing.slice(0, NAMES_IN_NOTE).map(({ program }) => program);
  const more = missing.length > names.length ? ` and ${missing.length - names.length} more` : '';
  return [`These programs failed or were interrupted: ${names.join(', ')}${more}.`];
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
  const provenance = { source: target.name, isa: target.isa, parameters, programs, notes };
  const benchmarks: Run['benchmarks'] = [];
  const stored = await writeRun(workspace, { name, kind: 'run', ...provenance }, async (writer) => {
    for (const outcome of done) {
      for (const [index, result] of outcome.benchmarks.entries()) {
        const benchmark = await writer.add(result, outcome.traces[index] ?? undefined);
        benchmarks.push({ ...result, benchmark });
      }
    }
  });
  return stored && { name: stored.name, parameters, benchmarks };
}
