import { join } from 'node:path';
import type { DuckDBConnection, DuckDBValueConverter, Json } from '@duckdb/node-api';
import { InputError } from '../../analysis/vocabulary/errors.ts';
import { createDatabase, duckdb, literal } from './database.ts';
import type { StoredRun } from './manifest.ts';
import { listRuns } from './runs.ts';
import { asPattern } from './table-reader.ts';
import { VIEWS } from './views.ts';

export interface SqlLimits {
  maxRows: number;
  seconds: number;
}

export const DEFAULT_SQL_LIMITS: SqlLimits = { maxRows: 10_000, seconds: 30 };
const MAX_QUERY_LENGTH = 100_000;
const MEMORY_LIMIT = '512MB';

export interface SqlResult {
  columns: string[];
  rows: Json[][];
  /** There were more rows than the limit. */
  truncated: boolean;
  /** The runs that the query could not see. */
  warnings: string[];
}

/** Numbers stay numbers, save integers that a double would round, which become text. */
const toJson: DuckDBValueConverter<Json> = (value, type, converter) => {
  const { DuckDBDecimalValue, JsonDuckDBValueConverter } = duckdb();
  if (typeof value === 'bigint' && Number.isSafeInteger(Number(value))) return Number(value);
  if (typeof value === 'number' && !Number.isFinite(value)) return null;
  if (value instanceof DuckDBDecimalValue) return value.toDouble();
  return JsonDuckDBValueConverter(value, type, converter);
};

/** Defining a view opens a file of each run, so a query gets only those that it may need. */
function viewsFor(query: string): string[] {
  const words = new Set(query.toLowerCase().match(/\w+/g));
  const named = Object.keys(VIEWS).filter((view) => words.has(view));
  const readsCatalog = /information_schema|duckdb_|sqlite_|pg_|query/i.test(query);
  return named.length === 0 || readsCatalog ? Object.keys(VIEWS) : named;
}

/** Afterwards the connection can open the runs' tables and no other file, for good. */
async function confine(connection: DuckDBConnection, runs: StoredRun[]): Promise<void> {
  const paths = runs.flatMap((run) => run.manifest.parts.map(({ file }) => join(run.folder, file)));
  const allowed = [...new Set([...paths, ...paths.map(asPattern)])];
  await connection.run(`
    SET allowed_paths = [${allowed.map(literal)}]::VARCHAR[];
    SET enable_external_access = false;
    SET lock_configuration = true`);
}

/** Leaves out, and names, the runs whose files DuckDB cannot read. */
async function defineViews(
  connection: DuckDBConnection,
  views: string[],
  runs: StoredRun[],
): Promise<string[]> {
  const define = (chosen: StoredRun[]): Promise<boolean> =>
    connection
      .run(
        views.map((view) => `CREATE OR REPLACE VIEW ${view} AS ${VIEWS[view](chosen)}`).join(';'),
      )
      .then(
        () => true,
        () => false,
      );
  if (await define(runs)) return [];
  const sound: StoredRun[] = [];
  for (const run of runs) if (await define([run])) sound.push(run);
  await define(sound);
  const others = runs.filter((run) => !sound.includes(run));
  return others.map(({ name }) => `The run "${name}" is damaged: a table is not valid Parquet.`);
}

async function select(connection: DuckDBConnection, query: string, maxRows: number) {
  const statements = await connection.extractStatements(query);
  const statement = statements.count === 1 ? await statements.prepare(0) : null;
  if (statement?.statementType !== duckdb().StatementType.SELECT) {
    // DuckDB finds a pivot's columns with a statement of its own.
    const hint = /\bpivot\b/i.test(query)
      ? " A PIVOT has to list its values: ON run IN ('a', 'b')."
      : '';
    throw new InputError(
      `SQL here only reads: give one SELECT, DESCRIBE, SUMMARIZE or SHOW.${hint}`,
    );
  }
  // Streaming could stop early too, but it would take an error in a later row for the end.
  const reader = await connection.runAndReadAll(
    `FROM query(${literal(query)}) LIMIT ${maxRows + 1}`,
  );
  const rows = reader.convertRows(toJson);
  const columns = reader.columnNames();
  return { columns, rows: rows.slice(0, maxRows), truncated: rows.length > maxRows };
}

function explain(error: Error): InputError {
  const cause = error.message.replace(
    /^Failed to extract statements: |\s+LINE 1: FROM query\(.*/gs,
    '',
  );
  if (cause.startsWith('Permission Error')) {
    return new InputError('SQL can read the runs of this workspace, and no other file.');
  }
  if (cause.startsWith('Out of Memory')) {
    return new InputError(`The query needs more than ${MEMORY_LIMIT} of memory. Narrow it.`);
  }
  const missing = /^Catalog Error: Table with name (.*) does not exist/.exec(cause);
  const views = Object.keys(VIEWS).join(', ');
  return new InputError(missing ? `There is no table ${missing[1]}. Choose from ${views}.` : cause);
}

/** Runs a user's query in a database of its own, read-only, over the views of a workspace. */
export async function querySql(
  workspace: string,
  query: string,
  limits: Partial<SqlLimits> = {},
): Promise<SqlResult> {
  const { maxRows, seconds } = { ...DEFAULT_SQL_LIMITS, ...limits };
  if (!/[^\s;]/.test(query) || query.length > MAX_QUERY_LENGTH) {
    throw new InputError(`Give a query of at most ${MAX_QUERY_LENGTH} characters.`);
  }
  const { runs, damaged } = listRuns(workspace);
  const database = await createDatabase({ memory_limit: MEMORY_LIMIT });
  const connection = await database.connect();
  let isLate = false;
  let timer: NodeJS.Timeout | undefined;
  const interrupt = (): void => {
    isLate = true;
    connection.interrupt();
    // One that arrives between two steps of a query is lost.
    timer = setTimeout(interrupt, 50);
  };
  try {
    const unreadable = await defineViews(connection, viewsFor(query), runs);
    await confine(connection, runs);
    timer = setTimeout(interrupt, Math.min(seconds * 1000, 2 ** 31 - 1));
    const result = await select(connection, query, maxRows);
    return { ...result, warnings: [...damaged.map((run) => run.problem), ...unreadable] };
  } catch (error) {
    if (isLate) throw new InputError(`The query took more than ${seconds} s. Narrow it.`);
    throw explain(error as Error);
  } finally {
    clearTimeout(timer);
    connection.closeSync();
    database.closeSync();
  }
}
