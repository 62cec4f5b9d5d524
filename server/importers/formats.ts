import { benchLog } from './bench-log.ts';
import { champSimJson } from './champsim/json.ts';
import { champSimText } from './champsim/text.ts';
import { exported } from './exported.ts';
import type { Format } from './format.ts';
import { gem5 } from './gem5/gem5.ts';
import { perfStat } from './perf/perf.ts';
import { simpleScalar } from './simplescalar.ts';
import { blockVectors } from './simpoint/vectors.ts';
import { sniper } from './sniper.ts';
import { arrow } from './tables/arrow.ts';
import { delimited } from './tables/delimited.ts';
import { pairs } from './tables/pairs.ts';
import { parquet } from './tables/parquet.ts';
import { jsonRecords } from './tables/records.ts';
import { kanata } from './traces/kanata.ts';
import { o3PipeView } from './traces/o3pipeview.ts';
import { xiangShan } from './xiangshan/xiangshan.ts';

/** Where a file bears the marks of two formats, the earlier one has it. */
export const FORMATS: Format[] = [
  exported,
  kanata,
  o3PipeView,
  gem5,
  benchLog,
  xiangShan,
  champSimJson,
  champSimText,
  sniper,
  simpleScalar,
  perfStat,
  blockVectors,
  parquet,
  arrow,
  jsonRecords,
  delimited,
  pairs,
];
