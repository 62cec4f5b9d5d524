import { createRequire } from 'node:module';
import type * as Api from '@duckdb/node-api';
import type * as Bindings from '@duckdb/node-bindings';

const require = createRequire(import.meta.url);
let loadedApi: typeof Api | undefined;
let loadedBindings: typeof Bindings | undefined;

/** DuckDB takes a fifth of a second to load, which a command that needs no table is spared. */
export function duckdb(): typeof Api {
  loadedApi ??= require('@duckdb/node-api') as typeof Api;
  return loadedApi;
}

/** The C interface, which can copy a whole column at once. */
export function bindings(): typeof Bindings {
  loadedBindings ??= require('@duckdb/node-bindings') as typeof Bindings;
  return loadedBindings;
}

/** A database in memory that downloads nothing and writes no temporary files. */
export function createDatabase(settings: Record<string, string> = {}): Promise<Api.DuckDBInstance> {
  return duckdb().DuckDBInstance.create(':memory:', {
    autoinstall_known_extensions: 'false',
    autoload_known_extensions: 'false',
    enable_external_file_cache: 'false',
    temp_directory: '',
    ...settings,
  });
}

let trusted: Promise<Api.DuckDBInstance> | undefined;

/** Lends a connection for the product's own SQL, never for a user's. */
export async function withConnection<Result>(
  work: (connection: Api.DuckDBConnection) => Promise<Result>,
): Promise<Result> {
  trusted ??= createDatabase();
  const connection = await (await trusted).connect();
  try {
    return await work(connection);
  } finally {
    connection.closeSync();
  }
}

/** An SQL string literal. SQL text cannot hold a NUL, so that is spelt out. */
export function literal(text: string): string {
  return `'${text.replaceAll("'", "''").replaceAll('\0', "' || chr(0) || '")}'`;
}
