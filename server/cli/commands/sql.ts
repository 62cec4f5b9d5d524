import type { Json } from '@duckdb/node-api';
import type { Command } from 'commander';
import { counted } from '../../../analysis/vocabulary/wording.ts';
import { DEFAULT_SQL_LIMITS, querySql } from '../../store/sql.ts';
import { VIEWS } from '../../store/views.ts';
import { type CommonOptions, examples, positiveNumber, wholeNumber } from '../options.ts';
import { print, warn } from '../output.ts';
import { type Cell, formatTable } from '../table.ts';
import { wrap } from '../text.ts';

interface Options extends CommonOptions {
  maxRows: number;
  timeout: number;
}

function cellOf(value: Json): Cell {
  if (typeof value === 'number' && !Number.isInteger(value)) return Number(value.toPrecision(6));
  return value === null || typeof value === 'string' ? value : JSON.stringify(value);
}

async function sql(query: string, options: Options): Promise<void> {
  const { workspace, maxRows, timeout } = options;
  const { warnings, ...result } = await querySql(workspace, query, { maxRows, seconds: timeout });
  for (const warning of warnings) warn(warning);
  const cells = result.rows.map((row) => row.map(cellOf));
  print(options, result, () => formatTable(result.columns, cells));
  if (result.truncated) {
    warn(`Stopped after ${counted(maxRows, 'row')}. Raise --max-rows for more.`);
  }
}

export function define(command: Command): void {
  command
    .argument('<query>', "one SELECT, in DuckDB's dialect")
    // A query may begin with a comment, which looks like an option.
    .allowUnknownOption()
    .option('--max-rows <n>', 'the most rows to print', wholeNumber(1), DEFAULT_SQL_LIMITS.maxRows)
    .option('--timeout <seconds>', 'give up after this', positiveNumber, DEFAULT_SQL_LIMITS.seconds)
    .addHelpText('after', `\n${wrap(`Tables: ${Object.keys(VIEWS).join(', ')}`, '  ')}`)
    .addHelpText(
      'after',
      examples(
        `sql "SELECT benchmark, cpi FROM benchmarks WHERE run = 'rtl'"`,
        'sql "DESCRIBE loads"',
      ),
    )
    .action(sql);
}
