import { groupBy } from '../../../analysis/vocabulary/collections.ts';
import { InputError } from '../../../analysis/vocabulary/errors.ts';
import type { Counters } from '../../../analysis/vocabulary/run.ts';
import { listOf } from '../../../analysis/vocabulary/wording.ts';
import { CounterView } from '../counter-view.ts';
import { combineDumps, type Dump, unusedName } from '../dumps.ts';
import type { Format, Found, Reading } from '../format.ts';
import { measure } from '../mapping.ts';
import { parseNumber } from '../numbers.ts';
import type { RawNames } from '../raw-names.ts';
import { type Count, machineCount, plainCount } from './lines.ts';
import { PERF_MAPPING } from './mapping.ts';

/** What was counted in one run, or in one interval. */
interface Window {
  command: string;
  counts: Count[];
  seconds: Counters;
}

const HEADING = /Performance counter stats for (.*?)(?: \(\d+ runs\))?:?\s*$/i;
const SECONDS = /^ *(\d+[.,]\d+) (?:\+- \S+ )?(seconds (?:time elapsed|user|sys))/;
/** `cpu_core/cycles:u/`, `cpu_core/cycles/u` or `cycles:u`. */
const EVENT = /^(?:([\w.-]+)\/)?(.*?)(?:[:/][ukhIGHpPSDWe]*)*$/;

async function readWindows({ source, warn }: Reading): Promise<Window[]> {
  const windows: Window[] = [];
  let isUnderHeading = false;
  const open = (command: string): void => {
    windows.push({ command, counts: [], seconds: {} });
  };
  await source.eachLine((line, lineNumber) => {
    const [heading, seconds] = [HEADING.exec(line), SECONDS.exec(line)];
    const window = windows.at(-1);
    if (heading) open(heading[1]);
    if (seconds && window) window.seconds[seconds[2]] = parseNumber(seconds[1]) ?? 0;
    if (heading || seconds) isUnderHeading = heading !== null;
    const machine = machineCount(line);
    const count = machine ?? plainCount(line);
    if (source.endsMidLine && !machine && !seconds && (isUnderHeading || count?.time)) {
      return warn(`It is cut off in line ${lineNumber}, which was left out.`);
    }
    // With --summary, the total follows the intervals under a heading.
    const isSummary = !count?.time && windows[0]?.counts[0]?.time;
    if (!count || isSummary || !(machine || count.time || isUnderHeading)) return;
    if (!window || (!isUnderHeading && startsAgain(window.counts, count))) open('');
    windows[windows.length - 1].counts.push(count);
  });
  return windows.filter(({ counts }) => counts.length > 0);
}

/** Gives each interval its length. perf prints where it ends, on a clock that each run restarts. */
function timeIntervals(windows: Window[]): void {
  let start = 0;
  for (const { counts, seconds } of windows) {
    const end = parseNumber(counts[0].time ?? '');
    if (end === null) continue;
    seconds['seconds time elapsed'] = end > start ? end - start : end;
    start = end;
  }
}

/** Without headings, a new interval has another time, and a new run repeats the first event. */
function startsAgain([first]: Count[], { time, place, event }: Count): boolean {
  return time ? time !== first?.time : place === first?.place && event === first?.event;
}

/** On a hybrid chip each PMU's count is scaled to the whole time, so the busier one is taken. */
function viewOf(counts: (Count & { name: string })[], rawNames: RawNames): CounterView {
  const view = new CounterView(rawNames);
  for (const [event, alike] of groupBy(counts, (count) => EVENT.exec(count.event)?.[2] ?? '')) {
    const pmuOf = (count: Count): string | undefined => EVENT.exec(count.event)?.[1];
    const longest = alike.reduce((a, b) => (b.running > a.running ? b : a));
    const spellings = groupBy(
      alike.filter((count) => pmuOf(count) === pmuOf(longest)),
      (count) => count.event,
    );
    // Counts for user and kernel add up, unless their total is there too.
    const total = spellings.get(event);
    for (const [{ value, name }] of total ? [total] : spellings.values()) {
      view.add(event, Number(value), name);
    }
  }
  return view;
}

function dumpOf(
  { counts, seconds }: Window,
  number: number,
  places: string[],
  rawNames: RawNames,
): Dump {
  const raw: Counters = { ...seconds };
  const named = counts.flatMap((count) => {
    if (count.value === null) return [];
    const name = unusedName(raw, count.place ? `${count.place} ${count.event}` : count.event);
    raw[name] = count.value;
    if (count.running < 100) raw[`${name} (% running)`] = count.running;
    return { ...count, name };
  });
  const cores = [...groupBy(named, ({ place = '' }) => place)].map(([label, own]) => ({
    core: Number(/^CPU(\d+)$/.exec(label)?.[1] ?? places.indexOf(label)),
    label,
    ...measure(PERF_MAPPING, viewOf(own, rawNames)),
  }));
  return { number, raw, cores };
}

function noteGaps(counts: Count[], { note }: Reading): void {
  const counted = new Set(counts.filter(({ value }) => value !== null).map(({ event }) => event));
  const uncounted = new Set(
    counts.map(({ event }) => event).filter((event) => !counted.has(event)),
  );
  if (counted.size === 0) {
    throw new InputError('perf counted no event. Check that the machine has a PMU.');
  }
  if (uncounted.size > 0) {
    note(`Not counted or not supported, and so not known: ${listOf([...uncounted])}.`);
  }
  if (counts.some(({ value, running }) => value !== null && running < 100)) {
    note('Some events were multiplexed: their counts are scaled estimates.');
  }
}

/** `perf stat`. Runs and intervals are dumps, and each command is a benchmark. */
export const perfStat: Format = {
  name: 'perf',
  signature:
    /Performance counter stats for|"counter-value" *:|^# +time +.{0,40}counts +unit +events/im,
  recognizes: (head) =>
    head.split('\n').some((line) => machineCount(line) ?? plainCount(line)?.time),

  async read(reading) {
    const windows = await readWindows(reading);
    timeIntervals(windows);
    const counts = windows.flatMap((window) => window.counts);
    noteGaps(counts, reading);
    const places = [...new Set(counts.map(({ place = '' }) => place))];
    const dumps = windows.map((window, i) => dumpOf(window, i + 1, places, reading.rawNames));
    const byCommand = groupBy(dumps, ({ number }) => windows[number - 1].command);
    if (byCommand.size === 1 || reading.dump) return [combineDumps(reading, dumps)];
    return [...byCommand].map(
      ([command, own]): Found => ({
        ...combineDumps(reading, own),
        variant: command.replace(/^'(\S*\/)?|'$/g, ''),
      }),
    );
  },
};
