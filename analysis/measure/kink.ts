import { linksOf, type Pair, type Queue } from './protocol.ts';
import type { Sheet } from './sheet.ts';
import type { Times } from './times.ts';

/** The stages after a result, in which an instruction still holds its entries. */
const COMMIT_STAGES = 3;

/** Where the time of a `window` probe first leaves its straight line, and by how many cycles. */
export interface Kink {
  fits: number;
  fails: number;
  rise: number;
}

/**
 * In order, a queue that fills just as a stall ends, or under its own fillers, holds the pipeline up
 * for only a cycle or two. That shows where every filler before it took exactly the same time.
 */
export function kinkOf(times: Times, sheet: Sheet, queue: Queue, pair: Pair): Kink | null {
  const [stall] = linksOf(pair);
  const latency = sheet.number(`units.${stall}.latency`);
  const all = times.family(`window.${queue}.${pair}`);
  if (latency === null || all.length < 4 || all.some(({ noise }) => noise > 0)) return null;
  const [first, second] = all;
  const step = (second.cycles - first.cycles) / (second.x - first.x);
  const rises = all.map(({ x, cycles }) => cycles - first.cycles - step * (x - first.x));
  const at = rises.findIndex((rise) => rise !== 0);
  if (step < 1 || at < 3 || rises.slice(at).some((rise) => rise < rises[at]) || rises[at] < 0)
    return null;
  const isBlocking = sheet.get(`units.${stall}.blocking`).value === true;
  const own = queue === 'load' ? (sheet.number('l1d.latency') ?? 1) : 0;
  const longest = Math.max(isBlocking ? 0 : latency, own) + COMMIT_STAGES;
  const [fits, fails] = [all[at - 1].x, all[at].x];
  // A longer hold-up is that of a buffer beyond the queue.
  return Math.max((fits - 1) * step, rises[at]) <= longest
    ? { fits, fails, rise: rises[at] }
    : null;
}
