import { existsSync, mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, extname, join, resolve } from 'node:path';
import * as z from 'zod';
import { sumBy } from '../../analysis/compare/statistics.ts';
import { InputError } from '../../analysis/vocabulary/errors.ts';
import { unguardedSql } from '../exporters/layout.ts';
import { literal, withConnection } from '../store/database.ts';
import { loadRun } from '../store/load-run.ts';
import { loadFills, loadLoads, streamTrace, tracedBenchmarks } from '../store/load-trace.ts';
import type { Manifest, StoredRun } from '../store/manifest.ts';
import { type Part, TABLE_NAMES, TABLES, type TableName } from '../store/schema.ts';
import { asPattern } from '../store/table-reader.ts';
import { type Rows, TableWriter } from '../store/table-writer.ts';
import { refuseNewerFormat } from '../store/workspace.ts';
import type { Format, Reading } from './format.ts';
import { parseJson } from './json.ts';
import { orDamaged } from './log.ts';
import { Source } from './source.ts';
import { arrowColumn, readArrow } from './tables/arrow.ts';
import { instructionTable, loadTable } from './traces/columns.ts';

const MANIFEST = z.object({
  parameters: z.record(z.string(), z.union([z.number(), z.string(), z.boolean()])).nullish(),
  notes: z.array(z.string()).default([]),
  tables: z.array(
    z.object({
      table: z.enum(TABLE_NAMES),
      file: z.string().regex(/^[\w-]+\.(parquet|csv|arrow)$/),
      benchmark: z.string().optional(),
      rows: z.number(),
    }),
  ),
});

/** Copies a table to Parquet with the store's column types. Returns how many rows it has. */
function copyToParquet(table: TableName, path: string, destination: string): Promise<number> {
  const isCsv = extname(path) === '.csv';
  const file = `${literal(asPattern(path))}, hive_partitioning = false`;
  const source = isCsv
    ? `read_csv(${file}, header = true, all_varchar = true, quote = '"', escape = '"')`
    : `read_parquet(${file})`;
  const columns = Object.entries(TABLES[table]).map(([name, type]) =>
    isCsv && type === 'VARCHAR' ? unguardedSql(name) : `"${name}"::${type} AS "${name}"`,
  );
  const sql = `COPY (SELECT ${columns} FROM ${source}) TO ${literal(destination)} (FORMAT parquet)`;
  return withConnection(async (connection) => (await connection.run(sql)).rowsChanged);
}

/** Writes one exported file into a new folder as parts of a stored table. */
async function convert(table: TableName, path: string, folder: string): Promise<Part[]> {
  mkdirSync(folder);
  if (extname(path) !== '.arrow') {
    const rows = await copyToParquet(table, path, join(folder, 'part.parquet'));
    return [{ table, file: 'part.parquet', rows, bytes: 0 }];
  }
  const arrow = await readArrow(new Source(path));
  const columns = Object.keys(TABLES[table]).map((name) => [name, arrowColumn(arrow, name)]);
  const writer = new TableWriter(folder, table);
  await writer.append(arrow.numRows, Object.fromEntries(columns) as Rows<TableName>);
  return writer.finish();
}

/** The export as a run in a scratch folder, which the store's own readers can open. */
async function asStoredRun({ source, note }: Reading, scratch: string): Promise<StoredRun> {
  const json = parseJson(await source.text());
  refuseNewerFormat('the export', { ...(json as Manifest) });
  const { data: manifest } = MANIFEST.safeParse(json);
  if (!manifest) {
    throw new InputError('it does not list the tables of a run. Export the run again.');
  }
  const parts: Part[] = [];
  for (const [index, { table, file, benchmark, rows }] of manifest.tables.entries()) {
    const path = resolve(dirname(source.path), file);
    if (!existsSync(path)) throw new InputError(`${file} is missing. Copy the whole folder.`);
    const converted = await orDamaged(file, () => convert(table, path, join(scratch, `${index}`)));
    const found = sumBy(converted, (part) => part.rows);
    if (found !== rows) {
      throw new InputError(`${file} has ${found} rows instead of ${rows}. Export the run again.`);
    }
    parts.push(...converted.map((part) => ({ ...part, benchmark, file: `${index}/${part.file}` })));
  }
  for (const text of manifest.notes) note(text);
  const stored = { parameters: manifest.parameters, parts } as Manifest;
  return { name: source.path, folder: scratch, manifest: stored };
}

async function copyTraces(run: StoredRun, { trace }: Reading): Promise<void> {
  for (const benchmark of tracedBenchmarks(run, 'instructions').keys()) {
    for await (const instructions of streamTrace(run, benchmark)) {
      await trace({ instructions, loads: loadTable([]) }, benchmark);
    }
  }
  for (const benchmark of tracedBenchmarks(run, 'fills').keys()) {
    const fills = await loadFills(run, benchmark);
    await trace({ instructions: instructionTable([]), loads: loadTable([]), fills }, benchmark);
  }
  for (const benchmark of tracedBenchmarks(run, 'loads').keys()) {
    const loads = await loadLoads(run, benchmark);
    await trace({ instructions: instructionTable([]), loads }, benchmark);
  }
}

/** A folder that `plumbline export` wrote, known by its manifest. */
export const exported: Format = {
  name: 'plumbline',
  signature: /^\{\s*"format": \d+,\s*"version": "/,

  async read(reading) {
    const scratch = mkdtempSync(join(tmpdir(), 'plumbline-import-'));
    try {
      const run = await asStoredRun(reading, scratch);
      const { benchmarks, parameters } = await orDamaged('its tables', () => loadRun(run));
      await copyTraces(run, reading);
      return benchmarks.map((result) =>
        parameters ? { ...result, parameters: { ...parameters, ...result.parameters } } : result,
      );
    } finally {
      rmSync(scratch, { recursive: true, force: true });
    }
  },
};
