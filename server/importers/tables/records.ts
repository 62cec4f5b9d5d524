import { isRecord } from '../../files/settings.ts';
import type { Format, Reading } from '../format.ts';
import { type JsonObject, parseJson } from '../json.ts';
import { readResults } from './results.ts';
import {
  type Cell,
  isTime,
  keyOf,
  refuseLargeTable,
  refuseLargeText,
  type Table,
} from './table.ts';

/** Objects that only group a record's counters, and give them no prefix. */
const CONTAINERS = /^(counters|stats|statistics|metrics)$/i;

function flatten(record: JsonObject, prefix: string, cells: Map<string, Cell>): Map<string, Cell> {
  for (const [key, value] of Object.entries(record)) {
    if (isRecord(value)) flatten(value, CONTAINERS.test(key) ? prefix : `${prefix}${key}.`, cells);
    else if (typeof value === 'number') cells.set(prefix + key, value);
    else if (typeof value === 'string') cells.set(prefix + key, value.trim());
  }
  return cells;
}

/** A list of records, alone or in a wrapper; records by name; lists by column; or one record. */
function recordsIn(value: unknown): unknown[] {
  if (Array.isArray(value)) return value;
  if (!isRecord(value)) return [];
  const entries = Object.entries(value);
  const values = Object.values(value);
  if (values.length > 0 && values.every(isRecord) && !Object.keys(value).some(isTime)) {
    return entries.map(([benchmark, record]) => ({ benchmark, ...(record as JsonObject) }));
  }
  if (values.length > 1 && values.every((list) => Array.isArray(list) && !isRecord(list[0]))) {
    const lists = entries as [string, unknown[]][];
    return lists[0][1].map((_, row) =>
      Object.fromEntries(lists.map(([key, list]) => [key, list[row]])),
    );
  }
  const wrapped = values.find((list) => Array.isArray(list) && isRecord(list[0]));
  return wrapped && !Object.keys(value).some(isTime) ? (wrapped as unknown[]) : [value];
}

function tableOf(records: unknown[]): Table {
  const names = new Set<string>();
  const flat = records.filter(isRecord).map((record, _, all) => {
    const cells = flatten(record, '', new Map());
    for (const name of cells.keys()) names.add(name);
    refuseLargeTable(all.length, names.size);
    return cells;
  });
  const columns = [...names];
  return {
    columns,
    rows: flat.map((cells) => columns.map((column) => cells.get(column) ?? null)),
    placeOf: (row) => `record ${row + 1}`,
  };
}

/** JSON Lines may have other output between them, and may stop in the middle of the last. */
function recordsByLine(lines: string[], { warn }: Reading): unknown[] {
  const last = lines.findLastIndex((line) => line.trim() !== '');
  return lines.flatMap((line, index) => {
    if (!/^\s*\{\s*"/.test(line)) return [];
    if (index < last || line.trimEnd().endsWith('}')) return [parseJson(line, index + 1)];
    warn(`The file is cut off in line ${index + 1}, which was left out.`);
    return [];
  });
}

const OPENS_JSON = /^\s*(\[\s*)?\{\s*"/;

/** Blanks comments, and the fences of a text that was copied from Markdown. */
const withoutRemarks = (text: string): string => text.replace(/^[ \t]*(\/\/|#|```).*/gm, '');

/** One JSON value opens with a bracket or a brace that its first line leaves open. */
function isByLine(text: string): boolean {
  const [, opening, isClosed] =
    /^[ \t]*(?:(\[\s*[{\]]|\{[ \t]*$)|\{ *".*?(\}[ \t]*)?$)/m.exec(text) ?? [];
  return !opening && Boolean(isClosed) && text.trim().includes('\n');
}

/** JSON and JSON Lines. */
export const jsonRecords: Format = {
  name: 'json',
  recognizes(head) {
    if (!OPENS_JSON.test(withoutRemarks(head)) && !isByLine(head)) return false;
    const names = [...head.matchAll(/"([^"\n]{1,40})"\s*:/g)].map(([, name]) => name);
    const keys = new Set(names.map(keyOf));
    const telling = ['cycles', 'cpi', 'ipc', 'response'] as const;
    return telling.some((key) => keys.has(key)) || (keys.has('counter') && keys.has('value'));
  },
  mayBe: (head) => OPENS_JSON.test(withoutRemarks(head)),

  async read(reading) {
    const text = withoutRemarks(await reading.source.text());
    refuseLargeText(text, ',');
    const records = isByLine(text)
      ? recordsByLine(text.split('\n'), reading)
      : recordsIn(parseJson(text));
    return readResults(tableOf(records), reading);
  },
};
