import { ambiguousMarkOf, otherMark, parseNumber } from '../numbers.ts';

/** One event's count, as one line of `perf stat` has it. */
export interface Count {
  event: string;
  /** Null for `<not counted>` and `<not supported>`. It is already scaled for multiplexing. */
  value: number | null;
  /** The percentage of the time in which the event was on a counter. */
  running: number;
  /** With `-I`: the end of the interval. */
  time?: string;
  /** With `-A` or `--per-core` and the like: what was counted. */
  place?: string;
}

const TIME = String.raw`(?<time>\d+[.,]\d{9})`;
/** A CPU or a thread; or a socket, die, core or node, and the number of its CPUs. */
const place = (gap: string): string =>
  String.raw`(?:(?<cpu>CPU\d+|[A-Za-z][\w./:-]*-\d+)${gap}|(?<group>[SN]\d+(?:-[A-Z]+\d+)*)${gap}\d+${gap})?`;
const UNCOUNTED = '<not [a-z]+>';

/** Locales group digits with commas, points, apostrophes or any kind of space. */
const PLAIN = new RegExp(
  String.raw`^[ \t]*(?:${TIME}[ \t]+)?${place('[ \\t]+')}` +
    String.raw`(?<value>${UNCOUNTED}|\d+(?:(?:[.,'’]|[^\S\t](?=\d{3}\b))\d+)*)[ \t]+` +
    String.raw`(?:(?:msec|[mun]s|Joules|[KMG]i?B|[Bb]ytes|mWatts)[ \t]+)?(?<event>[A-Za-z][^\s#]*)` +
    String.raw`(?: \(msec\))?(?: +[\w/.-]+)?[ \t]*(?<rest>[#([].*)?$`,
);
const SEPARATOR = '[,;|\\t: ]';
const CSV = new RegExp(
  `^ *(?:${TIME}${SEPARATOR})?${place(SEPARATOR)}` +
    String.raw`(?<value>${UNCOUNTED}|\d+(?:[.,]\d+)?)(?<by>${SEPARATOR})[A-Za-z]*\k<by>` +
    String.raw`(?<event>[A-Za-z][\w.-]*/[^/]*/\w*|[A-Za-z]\S*?)\k<by>` +
    String.raw`(?:[\w/.-]*\k<by>)??(?:[\d.,]+%\k<by>)?\d+\k<by>(?<running>\d+[.,]\d\d)\b`,
);
/** In some locales perf writes decimal commas into its JSON, which no JSON parser takes. */
const JSON_FIELD = /"([\w-]+)" *: *(?:"([^"]*)"|(\d+(?:[.,]\d+)?))/g;
const MAX_LINE_LENGTH = 1000;

/**
 * Counts are whole and times have two or six decimals, so three digits after a mark are a group.
 */
function countedValue(text: string): number | null {
  const grouping = ambiguousMarkOf(text);
  return parseNumber(text, grouping ? otherMark(grouping) : '.');
}

function countOf(fields: Record<string, string | undefined>): Count | null {
  const { event, value = '', running = '100', time, cpu, group } = fields;
  const number = countedValue(value);
  if (!event || (number === null && !value.startsWith('<not'))) return null;
  return { event, value: number, running: parseNumber(running) ?? 100, time, place: cpu ?? group };
}

function jsonCount(line: string): Count | null {
  const fields = new Map(
    [...line.matchAll(JSON_FIELD)].map(([, key, text, number]) => [key, text ?? number]),
  );
  const cpu = fields.get('cpu');
  return countOf({
    event: fields.get('event'),
    value: fields.get('counter-value'),
    running: fields.get('pcnt-running'),
    time: fields.get('interval'),
    cpu: cpu && `CPU${cpu}`,
    group: ['core', 'die', 'socket', 'node', 'thread'].map((key) => fields.get(key)).find(Boolean),
  });
}

/** A line of `perf stat -x` or `-j`, which needs no heading to be known for one. */
export function machineCount(line: string): Count | null {
  if (line.length > MAX_LINE_LENGTH) return null;
  if (line.includes('"counter-value"')) return jsonCount(line);
  const fields = CSV.exec(line)?.groups;
  return fields ? countOf(fields) : null;
}

/** A line of the plain layout. A program's own output can look the same. */
export function plainCount(line: string): Count | null {
  const fields = line.length > MAX_LINE_LENGTH ? null : PLAIN.exec(line.trimEnd())?.groups;
  if (!fields || fields.event === 'seconds') return null;
  const running = /[([] *(\d+[.,]\d+)%[)\]]$/.exec(fields.rest ?? '')?.[1];
  return countOf({ ...fields, running });
}
