import { median } from '../compare/statistics.ts';
import { KiB } from '../vocabulary/bits.ts';
import { DATA_CACHES, type Hierarchy, withoutOutliers } from './levels.ts';
import { TURNS } from './protocol.ts';
import { isInOrder, LONGEST_REPLAY, mayReplay } from './scheduler.ts';
import { around, figure, inCycles, type Sheet } from './sheet.ts';
import { difference, type Time, type Times, wholeRange } from './times.ts';

/** With 32 samples, the lowest quarter of a uniform spread goes unseen once in 10,000 times. */
const UNSEEN_SHARE = 0.3;

const SMALLEST_L2 = 128 * KiB;
/** A second stage of ALUs follows the first by at most so many cycles. */
const LATEST_ALU = 3;

/**
 * What the user of a load adds to a miss: a replay, or less than to a hit in a late ALU. The same
 * misses with no user show it, exactly if a cache served one of them, and otherwise to within the
 * jitter of memory.
 */
function userDelay(times: Times, sheet: Sheet, hierarchy: Hierarchy): Time {
  const hit = times.get('unused.hit');
  const unused = times.family('unused.memory');
  const mayBeLate = isInOrder(sheet) && (sheet.number('l1d.latency') ?? 1) <= LATEST_ALU;
  if (!(mayReplay(sheet) || mayBeLate) || !hit || unused.length === 0)
    return { cycles: 0, noise: 0 };
  const fresh = withoutOutliers(unused).map(({ cycles }) => cycles - hit.cycles);
  const delays = times.family('unused.evict').flatMap(({ x, cycles }) => {
    const level = hierarchy.serving(times.get(`evict.48.${x}.0`)?.cycles ?? 0);
    return level > 0 && level < hierarchy.caches.length
      ? [hierarchy.beyondHit(level) - (cycles - hit.cycles)]
      : [];
  });
  const plausible = (delay: number) => Math.abs(delay) <= LONGEST_REPLAY;
  const isExact = delays.some(plausible);
  const fromMemory = hierarchy.memory.least - hierarchy.levels[0].cycles - Math.min(...fresh);
  const delay = isExact ? median(delays.filter(plausible)) : fromMemory;
  if (mayBeLate && (isExact || hierarchy.jitter === 0))
    return { cycles: delay, noise: Math.max(0, delay) };
  if (mayBeLate)
    return { cycles: 0, noise: Math.max(1, LATEST_ALU - (sheet.number('l1d.latency') ?? 1)) };
  // A replay can be a cycle out of step either way, with or without a user.
  const noise = Math.max(1, isExact ? 0 : Math.ceil(UNSEEN_SHARE * hierarchy.jitter) / 2);
  return { cycles: plausible(delay) && delay > 1 ? delay : 0, noise };
}

function readMemory(sheet: Sheet, { memory, jitter }: Hierarchy, above: Time): void {
  const noise = Math.hypot(memory.noise, above.noise);
  const spread = Math.max(0, jitter - 1.5 * memory.noise);
  const least = (spread > 0 ? memory.least : memory.cycles) - above.cycles;
  const unseen = Math.ceil(UNSEEN_SHARE * spread);
  const [low, high] = wholeRange({ cycles: least, noise });
  const [quickest, slowest] = [memory.least, memory.most].map((cycles) =>
    figure(cycles - above.cycles),
  );
  const taken = quickest === slowest ? quickest : `${quickest} to ${slowest}`;
  const evidence = `${memory.count} loads of new lines take ${taken} cycles more than the last cache`;
  const curve = { name: 'single loads' };
  sheet.set(
    'memory.latency',
    { ...around(least, [low, high]), low: Math.max(0, low - unseen) },
    evidence,
    curve,
  );
  // The slowest load may have waited for something else.
  const sure = Math.max(0, spread - (memory.most - memory.nextMost));
  const jitterRange = { low: Math.floor(sure), high: Math.ceil(jitter + 2 * unseen + noise) };
  sheet.set('memory.jitter', { value: Math.round(spread), ...jitterRange }, evidence, curve);
}

/**
 * A miss takes at least as long as its line's transfer, and as a replay. Where it may be that floor
 * which showed, the level that served it is quicker, and the next one slower by as much.
 */
function allowForFloor(times: Times, sheet: Sheet, [cache, second, third]: string[]): void {
  const reading = sheet.parameters[`${second}.latency`];
  const keys = [`${second}.latency`, `${cache}.size`, `${cache}.lineSize`];
  const [latency, size, line] = keys.map((key) => sheet.number(key));
  if (!latency || !size || !line) return;
  const missing = times.family('gather').filter(({ x }) => x >= 4 * size);
  const isBusQuicker = missing.some(({ cycles }) => cycles / TURNS.memory < 0.7 * latency);
  const mayBeTransfer = line % latency === 0 && line / latency >= 4 && !isBusQuicker;
  const mayBeReplay = cache === 'l1d' && mayReplay(sheet) && latency <= LONGEST_REPLAY;
  if (!mayBeTransfer && !mayBeReplay) return;
  reading.low = second === 'memory' ? 0 : 1;
  reading.evidence += `, which may be the time of a ${mayBeTransfer ? "line's transfer" : 'replay'}`;
  const next = sheet.parameters[second === 'memory' ? 'memory.jitter' : `${third}.latency`];
  if (typeof next?.high === 'number') next.high += latency;
}

/** A second level no larger than the first serves no probe, and the third then passes for it. */
export const mayHideLevel = (sheet: Sheet, { caches }: Hierarchy): boolean =>
  caches.length === 2 && (sheet.number('l1d.size') ?? 0) >= SMALLEST_L2;

function allowForUnseenLevel(sheet: Sheet): void {
  for (const key of ['l2.size', 'l2.ways', 'l2.latency', 'l3.size']) {
    const reading = sheet.parameters[key];
    if (reading) Object.assign(reading, { low: Math.min(1, reading.low ?? 1), high: null });
  }
}

/** What each outer cache, and memory, adds to a load. The sizes of the caches must have been read. */
export function readLevelLatencies(times: Times, sheet: Sheet, hierarchy: Hierarchy): void {
  const { caches, levels } = hierarchy;
  const names = [...DATA_CACHES.slice(0, caches.length), 'memory'];
  const curve = { name: 'single loads' };
  const delay = userDelay(times, sheet, hierarchy);
  const first = { cycles: levels[0].cycles + delay.cycles, noise: levels[0].noise + delay.noise };
  const above = (level: number): Time => (level === 1 ? first : levels[level - 1]);
  for (let level = 1; level < caches.length; level++) {
    const added = difference(levels[level], above(level));
    const evidence = `${levels[level].count} single loads take ${inCycles(added.cycles)} more than from ${names[level - 1]}`;
    sheet.set(`${names[level]}.latency`, around(added.cycles, wholeRange(added)), evidence, curve);
  }
  readMemory(sheet, hierarchy, above(caches.length));
  for (const level of caches.keys()) allowForFloor(times, sheet, names.slice(level));
  if (mayHideLevel(sheet, hierarchy)) allowForUnseenLevel(sheet);
}
