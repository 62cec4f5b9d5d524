import { groupBy } from '../../../analysis/vocabulary/collections.ts';
import { InputError } from '../../../analysis/vocabulary/errors.ts';
import { LEVELS } from '../../../analysis/vocabulary/tables.ts';
import { type Found, found, type Reading } from '../format.ts';
import { instructionTable, loadTable } from '../traces/columns.ts';
import type { NumberAt } from './cells.ts';
import { type Cell, columnOf, type KeyColumn, type Table } from './table.ts';

const REQUIRED = ['sequence', 'pc', 'issue', 'response'] as const;
const LEVEL_NAMES: Record<string, string> = { dram: 'memory', mem: 'memory', llc: 'l3' };

function levelOf(cell: Cell | undefined): number {
  const name = String(cell).toLowerCase();
  return Math.max(
    0,
    LEVELS.findIndex((level, i) => [level, `${i}`].includes(LEVEL_NAMES[name] ?? name)),
  );
}

/** PCs without `0x` are hexadecimal if any of them has a letter or a leading zero. */
function hasBareHexadecimal({ rows }: Table, column: number): boolean {
  return rows.some((row) => /^(?=.*[a-f]|0\d)[\da-f]+$/i.test(String(row[column])));
}

/** Also where a column is missing, so that `readLoads` names it. */
export function listsLoads(table: Table): boolean {
  const has = (key: KeyColumn): boolean => columnOf(table, key) >= 0;
  return !has('cycles') && (has('response') || (has('sequence') && has('pc') && has('issue')));
}

/** A table with the columns `sequence,pc,issue,response`, and perhaps `benchmark` and `level`. */
export async function readLoads(
  table: Table,
  numberAt: NumberAt,
  reading: Reading,
): Promise<Found[]> {
  const columns = REQUIRED.map((key) => columnOf(table, key));
  if (columns.includes(-1)) {
    const absent = REQUIRED[columns.indexOf(-1)];
    throw new InputError(`a table of loads has the columns ${REQUIRED}, and it lacks ${absent}.`);
  }
  const [nameColumn, levelColumn] = [columnOf(table, 'benchmark'), columnOf(table, 'level')];
  const hexadecimalColumn = hasBareHexadecimal(table, columns[1]) ? columns[1] : -1;
  const all = table.rows.map((cells, row) => {
    const [sequence, pc, issue, response] = columns.map((column) =>
      column === hexadecimalColumn
        ? Number.parseInt(String(cells[column]), 16)
        : (numberAt(row, column) ?? Number.NaN),
    );
    if (!(Number.isInteger(sequence) && sequence >= 0 && pc >= 0 && response >= issue)) {
      throw new InputError(
        `${table.placeOf(row)}: a load needs a sequence number, a PC, and a response that is no ` +
          'earlier than its issue. Correct or remove it.',
      );
    }
    const name = nameColumn < 0 ? undefined : String(cells[nameColumn]);
    return { name, sequence, pc, issue, response, level: levelOf(cells[levelColumn]) };
  });
  const byBenchmark = groupBy(all, ({ name }) => name);
  for (const [name, loads] of byBenchmark) {
    loads.sort((a, b) => a.sequence - b.sequence);
    await reading.trace({ instructions: instructionTable([]), loads: loadTable(loads) }, name);
  }
  return [...byBenchmark.keys()].map((benchmark) => found({ benchmark, isSupplement: true }));
}
