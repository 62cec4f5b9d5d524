import { parse } from 'csv-parse/sync';
import { InputError } from '../../../analysis/vocabulary/errors.ts';
import { counted, listOf } from '../../../analysis/vocabulary/wording.ts';
import type { Format, Reading } from '../format.ts';
import { isMissing, isNumber } from './cells.ts';
import { readResults } from './results.ts';
import { bare, keyOf, refuseLargeText, type Table } from './table.ts';

/** A space stands for any run of spaces, as in a table that a script has printed. */
const DELIMITERS = [',', ';', '\t', '|', ' '];
const HEADER_SEARCH_LINES = 200;

interface Header {
  /** From 0. */
  line: number;
  delimiter: string;
  /** How many of its headings, or of the names down its first column, have a known meaning. */
  keys: number;
}

function roughCells(line: string, delimiter: string): string[] {
  const unquoted = line.replace(/"[^"]*"/g, (text) => text.slice(1, -1).replaceAll(delimiter, ''));
  const cells = delimiter === ' ' ? unquoted.trim().split(/ +/) : unquoted.split(delimiter);
  return cells.map((cell) => cell.trim());
}

function headersWith(delimiter: string, lines: string[]): Header[] {
  const rows = lines.map((line) => roughCells(line, delimiter));
  const hasNumbers = rows.map((cells) => cells.length > 1 && cells.some(isNumber));
  return rows.flatMap((cells, line) => {
    const next = hasNumbers.indexOf(true, line + 1);
    const headings = cells.filter(Boolean);
    if (next < 0 || headings.length === 0 || cells.length < 2) return [];
    const across = headings.filter(keyOf).length;
    if (hasNumbers[line] && across < 2) return [];
    const isAligned = rows[next].length === cells.length;
    // Prose has spaces too, and the word "cycles".
    if (!isAligned && (delimiter === ' ' || across < 2)) return [];
    const isJustAbove = lines.slice(line + 1, next).every((between) => !/\p{L}/u.test(between));
    const labels = isJustAbove ? rows.slice(next).filter((row) => row.length === cells.length) : [];
    const down = new Set(labels.map(([label]) => keyOf(label)).filter(Boolean)).size;
    return across > 0 || isJustAbove ? [{ line, delimiter, keys: Math.max(across, down) }] : [];
  });
}

/** The likeliest row of headings, below any title, and the delimiter that it is written with. */
function findHeader(text: string): Header | undefined {
  const lines = text.split('\n', HEADER_SEARCH_LINES);
  const headers = DELIMITERS.flatMap((delimiter) => headersWith(delimiter, lines));
  return headers.sort((a, b) => b.keys - a.keys)[0];
}

function isOnlyHeadings(text: string): boolean {
  const headings = text.trim().split(/[,;\t]/);
  return !text.trim().includes('\n') && headings.filter(keyOf).length >= 2;
}

/** Each record with the line on which it ends. */
function recordsOf(text: string, { line, delimiter }: Header): [number, string[]][] {
  const records: [number, string[]][] = [];
  const spaced = delimiter === ' ' ? text.replace(/^ +/gm, '').replace(/ +/g, ' ') : text;
  refuseLargeText(spaced, delimiter);
  if (!text.includes('"')) {
    // Several times as fast, which counts in a table of thousands of counters.
    const lines = spaced.split('\n').slice(line, -1);
    return lines.map((row, i) => [line + i + 1, row.split(delimiter).map((cell) => cell.trim())]);
  }
  try {
    parse(spaced, {
      delimiter,
      record_delimiter: '\n',
      from_line: line + 1,
      relax_column_count: true,
      relax_quotes: true,
      ltrim: delimiter === ',' || delimiter === ';',
      on_record(cells: string[], { lines }): null {
        records.push([lines, cells.map((cell) => cell.trim())]);
        return null;
      },
    });
  } catch {
    const after = records.at(-1)?.[0] ?? line;
    throw new InputError(
      `a quotation mark after line ${after} is never closed. Close or double it.`,
    );
  }
  return records;
}

/** A blank row, a rule, a comment, or the headings again. */
function isDecoration(cells: string[], columns: string[]): boolean {
  const isComment = cells[0].startsWith('#') && !isMissing(cells[0]);
  const isHeading = cells[0] === columns[0] && bare(cells.join()) === bare(columns.join());
  return isComment || isHeading || !cells.some((cell) => /[^-=+:]/.test(cell));
}

function isOtherOutput(cells: string[], width: number): boolean {
  const isShort = cells.length < width && cells.findLastIndex(Boolean) < 1;
  return isShort || !cells.some((cell) => isNumber(cell) || isMissing(cell));
}

function tableOf(text: string, header: Header, { source, warn }: Reading): Table {
  const [[, columns] = [0, []], ...all] = recordsOf(text, header);
  const width = columns.findLastIndex(Boolean) + 1;
  const records = all.filter(([, cells]) => !isDecoration(cells, columns));
  const last = all.at(-1);
  if (source.endsMidLine && last && last === records.at(-1) && last[1].length < width) {
    warn(`The file is cut off in line ${last[0]}, which was left out.`);
    records.pop();
  }
  const kept = records.filter(([, cells]) => !isOtherOutput(cells, width));
  const strays = records.filter(([, cells]) => isOtherOutput(cells, width)).map(([line]) => line);
  const [line, tooWide] = kept.find(([, cells]) => cells.findLastIndex(Boolean) >= width) ?? [];
  if (tooWide) {
    throw new InputError(
      `line ${line} has ${tooWide.length} cells under ${width} headings. Put quotes round a cell ` +
        `that holds "${header.delimiter}", such as a number with a decimal comma.`,
    );
  }
  if (strays.length > 0) {
    warn(`Left out ${counted(strays.length, 'line')} with no numbers in cells: ${listOf(strays)}.`);
  }
  return {
    columns: columns.slice(0, width),
    rows: kept.map(([, cells]) => cells),
    placeOf: (row) => `line ${kept[row][0]}`,
    delimiter: header.delimiter,
  };
}

/** CSV, TSV and the like. */
export const delimited: Format = {
  name: 'csv',
  recognizes: (head) => (findHeader(head)?.keys ?? 0) >= 2 || isOnlyHeadings(head),
  mayBe: (head) => (findHeader(head)?.delimiter ?? ' ') !== ' ',

  async read(reading) {
    const text = await reading.source.text();
    const header = findHeader(text);
    if (!header) throw new InputError('it has no row of headings with rows of numbers below it.');
    return readResults(tableOf(text, header, reading), reading);
  },
};
