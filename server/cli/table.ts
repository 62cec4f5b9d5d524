import { sumBy } from '../../analysis/compare/statistics.ts';
import { bold, COLUMNS, printable, STYLE_MARKS, shorten, UNKNOWN, widthOf, wrap } from './text.ts';

export type Cell = string | number | null | undefined;

const GAP = '  ';
/** Text is not cut to less than this. */
const NARROWEST = 8;
const NUMERIC = /^([-+−±<>~]?\.?\d[\d,]*(\.\d+)?(e[-+]?\d+)?\s?[%×x]?|-|)$/;

/** Narrows the widest columns until the table fits, or all are as narrow as they may be. */
function fit(natural: number[], least: number[]): number[] {
  const widths = natural.map((width) => Math.min(width, COLUMNS));
  let excess = widths.reduce((sum, width) => sum + width + GAP.length, -GAP.length) - COLUMNS;
  for (; excess > 0; excess--) {
    const cuttable = widths.map((width, column) => (width > least[column] ? width : 0));
    const widest = Math.max(...cuttable);
    if (widest === 0) break;
    widths[cuttable.lastIndexOf(widest)]--;
  }
  return widths;
}

/**
 * A table that fits 100 columns. Columns of numbers are aligned to the right. Text that is too
 * long loses its middle, or with `wrapLast` goes on in further lines of the last column.
 */
export function formatTable(titles: string[], rows: Cell[][], { wrapLast = false } = {}): string {
  const body = rows.map((row) =>
    titles.map((_, column) => printable(String(row[column] ?? UNKNOWN))),
  );
  const lines = [titles.map(printable), ...body];
  const isNumeric = titles.map((_, column) =>
    body.every((row) => NUMERIC.test(row[column].replace(STYLE_MARKS, ''))),
  );
  const widest = (among: string[][], column: number): number =>
    among.reduce((most, row) => Math.max(most, widthOf(row[column])), 0);
  // A number is never cut, though its title may be.
  const widths = fit(
    titles.map((_, column) => widest(lines, column)),
    titles.map((_, column) => Math.max(NARROWEST, isNumeric[column] ? widest(body, column) : 0)),
  );
  const last = titles.length - 1;
  const indent = sumBy(widths.slice(0, last), (width) => width + GAP.length);

  function formatCell(cell: string, column: number): string {
    const width = widths[column];
    if (wrapLast && column === last && !isNumeric[column]) {
      return wrap(cell, '', width).replaceAll('\n', `\n${' '.repeat(indent)}`);
    }
    const text = shorten(cell, width);
    const padding = ' '.repeat(width - widthOf(text));
    return isNumeric[column] ? padding + text : text + padding;
  }

  const [heading, ...rest] = lines.map((row) => row.map(formatCell).join(GAP).trimEnd());
  return [bold(heading), ...rest].join('\n');
}
