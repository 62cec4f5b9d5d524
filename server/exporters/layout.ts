import type { Provenance } from '../store/manifest.ts';
import type { Part } from '../store/schema.ts';

/** The file that makes a folder an exported run. */
export const EXPORT_MANIFEST = 'plumbline-run.json';

export const TABLE_FORMATS = ['parquet', 'csv', 'arrow'] as const;
export type TableFormat = (typeof TABLE_FORMATS)[number];

export interface ExportManifest extends Partial<Provenance> {
  /** The workspace format whose tables these are. */
  format: number;
  version: string;
  /** Each file's extension gives its format. */
  tables: Pick<Part, 'table' | 'file' | 'benchmark' | 'rows'>[];
}

/*
 * A spreadsheet runs text that begins with one of these as a formula, unless an apostrophe comes
 * first. Text that begins with an apostrophe gets one too, so that removing one is always right.
 */
export const guardedSql = (column: string): string =>
  String.raw`regexp_replace("${column}", '^(\s*[=+\-@]|[''\t\r])', '''\1') AS "${column}"`;
export const unguardedSql = (column: string): string =>
  `regexp_replace("${column}", '^''', '') AS "${column}"`;
