import { InputError } from '../../../analysis/vocabulary/errors.ts';
import type { Counters } from '../../../analysis/vocabulary/run.ts';
import { CounterView } from '../counter-view.ts';
import { afterWarmUp, combineDumps, type Dump, lastOfEachStart, unusedName } from '../dumps.ts';
import type { Format, Reading } from '../format.ts';
import { measure } from '../mapping.ts';
import { XIANGSHAN_MAPPING } from './mapping.ts';

const LINE = /\[PERF ?\]\[time=\s*(\d{1,15})\]\s*([^\s:]+):\s*([^,]{1,200}),\s*(\d{1,20})\s*$/i;
/** Values are padded to this, so a shorter one at the end of a file is incomplete. */
const VALUE_WIDTH = 20;
const CORE = /core_with_l2(?:_(\d{1,4}))?\./;
const OUTER_CACHE = /\.(l[23]cache)/i;

/** The lines that bear one time. */
interface Printed {
  time: number;
  lines: number;
  raw: Counters;
}

async function readPrinted({ source, warn }: Reading): Promise<Printed[]> {
  const byTime = new Map<number, Printed>();
  let isCutOff = false;
  await source.eachLine((line) => {
    isCutOff = source.endsMidLine && line.length - line.lastIndexOf(',') <= VALUE_WIDTH;
    const match = isCutOff ? null : LINE.exec(line);
    if (!match) return;
    const time = Number(match[1]);
    const printed = byTime.get(time) ?? { time, lines: 0, raw: {} };
    byTime.set(time, printed);
    printed.raw[unusedName(printed.raw, `${match[2]}: ${match[3]}`)] = Number(match[4]);
    printed.lines++;
  });
  const all = [...byTime.values()];
  const last = all.at(-1);
  // Every dump prints the same counters.
  if (last && last.lines < all[0].lines) {
    const rest = all.length === 2 ? ' The one before may be only the warm-up.' : '';
    warn(`The dump at time ${last.time} is cut off, and was left out.${rest}`);
    return all.slice(0, -1);
  }
  if (isCutOff) warn('The log stops in the middle of a line: its last dump may lack counters.');
  return all;
}

/** The last part of a path, which outlives the changes to the hierarchy above it. */
function moduleOf(path: string): string {
  return (
    OUTER_CACHE.exec(path)?.[1] ??
    path.slice(path.lastIndexOf('.') + 1).replace(/^inner_|_\d+$/g, '')
  );
}

function dumpOf({ raw }: Printed, index: number, { rawNames }: Reading): Dump {
  const views = new Map<number, CounterView>();
  const shared: string[] = [];
  const show = (view: CounterView, name: string): void => {
    const [path, counter] = name.replace(/#\d+$/, '').split(': ');
    view.add(`${moduleOf(path)}.${counter}`, raw[name], name);
  };
  for (const name in raw) {
    const isShared = /\.l3cache/i.test(name);
    const core = Number(CORE.exec(name)?.[1] ?? 0);
    const view = views.get(core) ?? new CounterView(rawNames);
    views.set(core, view);
    if (isShared) shared.push(name);
    else show(view, name);
  }
  const cores = [...views].map(([core, view]) => {
    for (const name of shared) show(view, name);
    return { core, ...measure(XIANGSHAN_MAPPING, view) };
  });
  return { number: index + 1, raw, cores: cores.sort((a, b) => a.core - b.core) };
}

/**
 * How many dumps lie within the warm-up. Its end is the one dump, other than the last, that is not
 * periodic: those come at round times, or at least at equal distances.
 */
function warmUpsAmong(times: number[]): number {
  const inner = times.slice(0, -1);
  const isRound = (time: number): boolean => (time + 2) % 1000 <= 4;
  const isEven =
    inner.length > 1 && inner.every((time, i) => Math.abs(time - (i + 1) * inner[0]) <= 2 * i);
  return isEven ? 0 : 1 + inner.findIndex((time) => !isRound(time));
}

/** The `[PERF ]` lines that the emulator of the XiangShan RTL prints on its standard error. */
export const xiangShan: Format = {
  name: 'xiangshan',
  signature: /\[PERF ?\]\[time=\s*\d/i,

  async read(reading) {
    const printed = await readPrinted(reading);
    const dumps = printed.map((lines, i) => dumpOf(lines, i, reading));
    if (dumps.every(({ cores }) => cores[0].cycles === null || cores[0].instructions === null)) {
      throw new InputError(
        'no dump has both "rob: clock_cycle" and "rob: commitInstr". Is the log cut off?',
      );
    }
    const timeOf = ({ number }: Dump): number => printed[number - 1].time;
    const windows = lastOfEachStart(dumps, (dump) => timeOf(dump) - Number(dump.cores[0].cycles));
    return [combineDumps(reading, dumps, afterWarmUp(windows, warmUpsAmong(windows.map(timeOf))))];
  },
};
