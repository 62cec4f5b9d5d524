import { benchLog } from './bench-log.ts';
import { exported } from './exported.ts';
import type { Format } from './format.ts';
import { gem5 } from './gem5/gem5.ts';
import { blockVectors } from './simpoint/vectors.ts';
import { arrow, parquet } from './tables/columnar.ts';
import { delimited } from './tables/delimited.ts';
import { pairs } from './tables/pairs.ts';
import { jsonRecords } from './tables/records.ts';

/** Where a file bears the marks of two formats, the earlier one has it. */
export const FORMATS: Format[] = [
  exported,
  gem5,
  benchLog,
  blockVectors,
  parquet,
  arrow,
  jsonRecords,
  delimited,
  pairs,
];
