export type Cell = string | number | boolean | null | undefined;

/** A spreadsheet runs a text that starts so as a formula, even when it is quoted. */
const FORMULA = /^(?:[\t\r\n]|\s*[=+\-@＝＋－＠])/;

function field(cell: Cell): string {
  if (typeof cell === 'number') return Number.isFinite(cell) ? String(cell) : '';
  if (typeof cell !== 'string') return String(cell ?? '');
  return `"${(FORMULA.test(cell) ? `'${cell}` : cell).replaceAll('"', '""')}"`;
}

/** CSV in which every text stays a text. The byte-order mark tells Excel that it is UTF-8. */
export function spreadsheetCsv(rows: Cell[][]): string {
  return `\uFEFF${rows.map((row) => `${row.map(field).join(',')}\r\n`).join('')}`;
}
