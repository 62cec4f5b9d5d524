import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { sumBy } from '../../analysis/compare/statistics.ts';
import { namesIn } from '../files/status.ts';
import { VERSION } from '../package.ts';
import type { StoredRun } from '../store/manifest.ts';
import { isTraceTable, type Part, TABLE_NAMES } from '../store/schema.ts';
import { partsOf, tableSql } from '../store/table-reader.ts';
import { FORMAT } from '../store/workspace.ts';
import { EXPORT_MANIFEST, type ExportManifest, type TableFormat } from './layout.ts';
import { TABLE_EXPORTERS } from './tables.ts';
import { writeFiles } from './write-files.ts';

export interface ExportOptions {
  format?: TableFormat;
  /** Leaves out the target, its parameters and the notes on where the results came from. */
  anonymous?: boolean;
}

/**
 * The parts that go into each file. A trace keeps its parts, so that memory holds one at a time.
 */
function filesOf(run: StoredRun, { anonymous }: ExportOptions): [stem: string, parts: Part[]][] {
  return TABLE_NAMES.flatMap((table): [string, Part[]][] => {
    const parts = partsOf(run, table);
    if (parts.length === 0 || (anonymous && table === 'parameters')) return [];
    if (!isTraceTable(table)) return [[table, parts]];
    return parts.map((part, i) => [`${table}-${String(i).padStart(5, '0')}`, [part]]);
  });
}

async function writeTables(
  run: StoredRun,
  folder: string,
  options: ExportOptions,
): Promise<ExportManifest> {
  const { format = 'parquet', anonymous } = options;
  const tables: ExportManifest['tables'] = [];
  for (const [stem, parts] of filesOf(run, options)) {
    const [{ table, benchmark }] = parts;
    const file = `${stem}.${format}`;
    await TABLE_EXPORTERS[format](table, tableSql(run, table, parts), join(folder, file));
    tables.push({ table, file, benchmark, rows: sumBy(parts, (part) => part.rows) });
  }
  const { source, parameters, notes } = run.manifest;
  return {
    format: FORMAT,
    version: VERSION,
    ...(!anonymous && { source, parameters, notes }),
    tables,
  };
}

/** The files of an earlier export to this folder. Nothing else in it is ever replaced. */
function earlierFiles(folder: string): string[] {
  try {
    const { tables }: ExportManifest = JSON.parse(
      readFileSync(join(folder, EXPORT_MANIFEST), 'utf8'),
    );
    return namesIn(folder).filter(
      (name) => name === EXPORT_MANIFEST || tables.some(({ file }) => file === name),
    );
  } catch {
    return [];
  }
}

/** Writes all of a run's tables in a form that `import` reads back. Returns the files' names. */
export async function exportRun(
  run: StoredRun,
  folder: string,
  options: ExportOptions = {},
): Promise<string[]> {
  const earlier = earlierFiles(folder);
  const write = async (staging: string): Promise<void> => {
    const manifest = await writeTables(run, staging, options);
    writeFileSync(join(staging, EXPORT_MANIFEST), `${JSON.stringify(manifest, null, 1)}\n`);
  };
  const names = await writeFiles(folder, earlier, write);
  for (const stale of earlier.filter((name) => !names.includes(name))) rmSync(join(folder, stale));
  return names;
}
