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

/** Makes a function that lends connections to one database, which is opened on first use. */
function lender(settings: Record<string, string>) {
  let database: Promise<Api.DuckDBInstance> | undefined;
  return async <Result>(
    work: (connection: Api.DuckDBConnection) => Promise<Result>,
  ): Promise<Result> => {
    database ??= createDatabase(settings);
    const connection = await (await database).connect();
    try {
      return await work(connection);
    } finally {
      connection.closeSync();
    }
  };
}

/** Lends a connection for the product's own SQL, never for a user's. */
export const withConnection = lender({});

/** Likewise, for work that waits for JavaScript, during which DuckDB's other threads would spin. */
export const withSerialConnection = lender({ threads: '1' });

/** An SQL string literal. SQL text cannot hold a NUL, so that is spelt out. */
export function literal(text: string): string {
  return `'${text.replaceAll("'", "''").replaceAll('\0', "' || chr(0) || '")}'`;
}
