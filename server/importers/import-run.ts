import type { TraceChunk } from '../../analysis/vocabulary/tables.ts';
import type { StoredRun } from '../store/manifest.ts';
import type { TraceWriter } from '../store/trace-writer.ts';
import { writeRun } from '../store/write-run.ts';
import { type Imported, type ImportOptions, importFiles } from './import-files.ts';

export interface ImportedRun extends Imported {
  /** Null where no file could be read, and nothing was stored. */
  run: StoredRun | null;
}

export interface ImportRunOptions extends Omit<ImportOptions, 'onTrace'> {
  name?: string;
  /** What to record as the run's origin, in place of the paths. */
  source?: string;
}

/** What a run's manifest says that it came from. */
export const sourceOf = (paths: string[]): string =>
  paths.length > 3 ? `${paths[0]} and ${paths.length - 1} more` : paths.join(', ');

/** Imports files and folders as one run of a workspace. */
export async function importRun(
  workspace: string,
  paths: string[],
  { name, source = sourceOf(paths), ...options }: ImportRunOptions = {},
): Promise<ImportedRun> {
  let imported!: Imported;
  const run = await writeRun(workspace, { kind: 'import', source, name }, async (writer) => {
    const traces = new Map<string, TraceWriter>();
    const onTrace = (benchmark: string, chunk: TraceChunk): Promise<void> => {
      const trace = traces.get(benchmark) ?? writer.newTrace();
      traces.set(benchmark, trace);
      return trace.append(chunk);
    };
    imported = await importFiles(paths, { ...options, onTrace });
    Object.assign(writer.provenance, { parameters: imported.parameters, notes: imported.notes });
    for (const result of imported.benchmarks) {
      await writer.add(result, await traces.get(result.benchmark)?.finish());
    }
  });
  return { ...imported, run };
}
