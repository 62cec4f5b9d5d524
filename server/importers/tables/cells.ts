import { InputError } from '../../../analysis/vocabulary/errors.ts';
import { quoted } from '../../../analysis/vocabulary/wording.ts';
import {
  ambiguousMarkOf,
  type DecimalMark,
  decimalMarkOf,
  otherMark,
  parseNumber,
} from '../numbers.ts';
import { type Cell, keyOf, type Table } from './table.ts';

const MISSING = /^(|-|–|—|\?|n\/?a|-?nan|-?inf(inity)?|null|none|#n\/a|#div\/0!|<not \w+>)$/i;
const COUNTS = ['cycles', 'instructions', 'sequence', 'issue', 'response'];

export function isMissing(cell: Cell | undefined): boolean {
  return typeof cell === 'string' ? MISSING.test(cell) : !Number.isFinite(cell);
}

export function isNumber(cell: Cell): boolean {
  return typeof cell === 'string' ? parseNumber(cell) !== null : Number.isFinite(cell);
}

/** Any number that can be read in one way only settles the mark, and so does a grouped count. */
function decimalMarkIn({ columns, rows, delimiter }: Table): DecimalMark | null {
  const holdsCounts = columns.map((heading) => COUNTS.includes(keyOf(heading) ?? ''));
  const namesRows = columns.map((heading) => keyOf(heading) === 'benchmark');
  let byCount: DecimalMark | null = null;
  for (const row of rows) {
    for (const [column, cell] of row.entries()) {
      if (typeof cell !== 'string' || namesRows[column]) continue;
      const mark = decimalMarkOf(cell);
      if (mark) return mark;
      const grouping = holdsCounts[column] ? ambiguousMarkOf(cell) : null;
      if (grouping) byCount = otherMark(grouping);
    }
  }
  return delimiter === ',' ? '.' : byCount;
}

/** The number in a cell; null where it is empty or says "n/a". Other text is an error. */
export type NumberAt = (row: number, column: number) => number | null;

export function numbersOf(table: Table, chosenMark?: DecimalMark): NumberAt {
  const decimal = chosenMark ?? decimalMarkIn(table);
  return (row, column) => {
    const cell = table.rows[row][column];
    if (isMissing(cell)) return null;
    if (typeof cell !== 'string') return cell;
    const refuse = (cause: string): never => {
      const place = `${table.placeOf(row)}, column ${quoted(table.columns[column])}`;
      throw new InputError(`${place}: ${quoted(cell)} ${cause}`);
    };
    // A point in a file with tabs or spaces is taken as the decimal mark; semicolons leave it open.
    const mark = decimal ? null : ambiguousMarkOf(cell);
    if (mark === ',' || (mark && table.delimiter === ';')) {
      refuse('may have a decimal mark or a thousands separator. Add --decimal point or comma.');
    }
    return parseNumber(cell, decimal ?? '.') ?? refuse('is not a number. Correct or empty it.');
  };
}
