import { FILLED, LEVELS } from '../../analysis/vocabulary/tables.ts';
import { literal } from './database.ts';
import type { StoredRun } from './manifest.ts';
import { isTraceTable, type TableName } from './schema.ts';
import { emptyTableSql, partsOf, tableSql } from './table-reader.ts';

function ofRun(run: StoredRun, table: TableName): string {
  const parts = partsOf(run, table);
  const owners = isTraceTable(table) ? parts.map(({ benchmark = '' }) => literal(benchmark)) : null;
  const benchmark = owners ? `[${owners}][file_index::BIGINT + 1] AS benchmark,` : '';
  return `SELECT ${literal(run.name)} AS run, ${benchmark} * FROM ${tableSql(run, table, parts)}`;
}

/** Unites in a balanced tree, since DuckDB limits how deep a query may nest. */
function union(selects: string[]): string {
  if (selects.length === 1) return selects[0];
  const half = selects.length >> 1;
  return `(${union(selects.slice(0, half))}) UNION ALL (${union(selects.slice(half))})`;
}

/** One table of every run, with the columns `run` and `benchmark` first. */
function across(runs: StoredRun[], table: TableName): string {
  const benchmark = isTraceTable(table) ? 'NULL::VARCHAR AS benchmark,' : '';
  const none = `SELECT NULL::VARCHAR AS run, ${benchmark} * FROM ${emptyTableSql(table)}`;
  const present = runs.filter((run) => partsOf(run, table).length > 0);
  return `(${union([none, ...present.map((run) => ofRun(run, table))])})`;
}

function rowsSql(columns: Record<string, string>, rows: string[][]): string {
  const nulls = Object.values(columns).map((type) => `NULL::${type}`);
  const values = [nulls, ...rows].map((row) => `(${row})`);
  return `SELECT * FROM (VALUES ${values}) AS listed(${Object.keys(columns)}) WHERE run IS NOT NULL`;
}

function runsSql(runs: StoredRun[]): string {
  const text = 'VARCHAR';
  return rowsSql(
    { run: text, kind: text, source: text, created: 'TIMESTAMP', benchmarks: 'INTEGER' },
    runs.map(({ name, manifest: { kind, source, created, benchmarks } }) =>
      [name, kind, source, created, benchmarks].map((value) => literal(String(value))),
    ),
  );
}

function parametersSql(runs: StoredRun[]): string {
  const text = 'VARCHAR';
  const ofRuns = rowsSql(
    { run: text, benchmark: text, parameter: text, value: text },
    runs.flatMap(({ name, manifest }) =>
      Object.entries(manifest.parameters ?? {}).map(([parameter, value]) => [
        literal(name),
        'NULL',
        literal(parameter),
        literal(String(value)),
      ]),
    ),
  );
  const value = `coalesce(text, flag::VARCHAR, regexp_replace(number::VARCHAR, '\\.0$', ''))`;
  return `${ofRuns} UNION ALL
    SELECT run, benchmark, parameter, ${value} FROM ${across(runs, 'parameters')}`;
}

/** A column of numbers from 0 as the names that they stand for. */
const named = (column: string, names: readonly string[]): string =>
  `[${names.map(literal)}][${column} + 1] AS ${column}`;

const plain = (table: TableName) => (runs: StoredRun[]) => `FROM ${across(runs, table)}`;

/** What users' SQL can name, with the query that defines each. */
export const VIEWS: Record<string, (runs: StoredRun[]) => string> = {
  runs: runsSql,
  benchmarks: (runs) => `
    SELECT run, benchmark, cycles, instructions, cycles / nullif(instructions, 0) AS cpi,
      * EXCLUDE (run, benchmark, cycles, instructions)
    FROM ${across(runs, 'benchmarks')}`,
  counters: (runs) => `
    SELECT *, false AS raw FROM ${across(runs, 'counters')} UNION ALL
    SELECT *, true FROM ${across(runs, 'raw_counters')}`,
  histograms: plain('histograms'),
  segments: plain('segments'),
  segment_counters: plain('segment_counters'),
  parameters: parametersSql,
  intervals: plain('intervals'),
  interval_counters: plain('interval_counters'),
  profile: plain('profile'),
  instructions: plain('instructions'),
  loads: (runs) => `SELECT * REPLACE (${named('level', LEVELS)}) FROM ${across(runs, 'loads')}`,
  fills: (runs) => `
    SELECT * REPLACE (${named('cache', FILLED)}, ${named('access', ['load', 'store', 'fetch', 'translation'])})
    FROM ${across(runs, 'fills')}`,
};
