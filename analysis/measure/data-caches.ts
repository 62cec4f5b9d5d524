import { median } from '../compare/statistics.ts';
import { PREFETCH_REACH, readGeometry, rivalsOf } from './geometry.ts';
import { DATA_CACHES, type Hierarchy, withoutOutliers } from './levels.ts';
import { evictionOffsets, KiB, TURNS } from './protocol.ts';
import { isInOrder, LONGEST_REPLAY, mayReplay } from './scheduler.ts';
import {
  around,
  atLeast,
  between,
  exactly,
  figure,
  type Reading,
  type Sheet,
  UNDECIDED,
} from './sheet.ts';
import { difference, type Point, type Time, type Times, wholeRange } from './times.ts';

/** With 32 samples, the lowest quarter of a uniform spread goes unseen once in 10,000 times. */
const UNSEEN_SHARE = 0.3;

const USUAL_LINE = 64;
const SMALLEST_L2 = 128 * KiB;
/** A second stage of ALUs follows the first by at most so many cycles. */
const LATEST_ALU = 3;

/** The line holds the distances that brought the target in, but for a stray prefetch or eviction. */
export function lineSizeOf(points: Point[], wasBrought: (point: Point) => boolean): Reading {
  if (points.length === 0) return UNDECIDED;
  const sizes = [...points.map(({ x }) => x), 2 * points[points.length - 1].x];
  const errors = sizes.map(
    (size) => points.filter((point) => wasBrought(point) !== point.x < size).length,
  );
  const [low, high] = [
    errors.indexOf(Math.min(...errors)),
    errors.lastIndexOf(Math.min(...errors)),
  ];
  return high === points.length
    ? atLeast(sizes[low])
    : { value: sizes[high], low: sizes[low], high: sizes[high] };
}

function readLines(times: Times, sheet: Sheet, hierarchy: Hierarchy): void {
  const points = times.family('line');
  const base = hierarchy.levels[0].cycles;
  const plotted = points.map(({ x, cycles }) => ({ x, y: cycles - base }));
  const curve = sheet.plot(
    'data line',
    'distance from the last load (bytes)',
    'cycles beyond a hit',
    plotted,
    'x',
  );
  hierarchy.caches.forEach((_, level) => {
    const reading = lineSizeOf(points, ({ cycles }) => hierarchy.serving(cycles) <= level);
    const evidence = `a load brings in the bytes ${Number(reading.value ?? reading.low) / 2} below it${reading.high ? `, but not ${reading.high}` : ''}`;
    // In an outer cache, a prefetch makes two lines look like one, and an eviction hides a line.
    const mayPair = level > 0 && sheet.get('l2.prefetcher').value !== 'none';
    const low = mayPair ? Math.min(USUAL_LINE, reading.low ?? 0) : reading.low;
    const high = level > 0 && reading.high ? Math.max(USUAL_LINE, reading.high) : reading.high;
    sheet.set(`${DATA_CACHES[level]}.lineSize`, { ...reading, low, high }, evidence, curve);
  });
}

/** A cache that holds all the other lines passes too few of them on to be sure of evicting. */
function holdsAll(sheet: Sheet, cache: string, offsets: number[]): boolean {
  const [size, ways, line] = ['size', 'ways', 'lineSize'].map((key) =>
    sheet.number(`${cache}.${key}`),
  );
  return !!size && !!ways && !!line && rivalsOf(offsets, line, size / ways / line) <= ways;
}

function readShapes(times: Times, sheet: Sheet, hierarchy: Hierarchy): void {
  const points = times.family('evict');
  const beyondHit = ({ cycles }: Point) => cycles - hierarchy.levels[0].cycles;
  const plain = points.filter(({ args }) => args[2] === 0);
  const most = Math.max(...plain.map(({ x }) => x));
  const bySize = plain
    .filter(({ x }) => x === most)
    .map((point) => ({ x: most * point.args[1], y: beyondHit(point) }));
  const widest = new Map(
    plain
      .filter(({ args }) => args[1] % 3 !== 0)
      .toSorted((a, b) => a.args[1] - b.args[1])
      .map((point) => [point.x, point]),
  );
  const byWays = [...widest.values()].map((point) => ({ x: point.x, y: beyondHit(point) }));
  const sorted = (curve: typeof bySize) => curve.sort((a, b) => a.x - b.x);
  const curves = {
    size: sheet.plot(
      'eviction by footprint',
      'bytes spanned by the other lines',
      'cycles beyond a hit',
      sorted(bySize),
      'x',
    ),
    ways: sheet.plot(
      'eviction by conflict',
      'other lines in the set',
      'cycles beyond a hit',
      sorted(byWays),
      'x',
    ),
  };
  hierarchy.caches.forEach((_, level) => {
    const cache = DATA_CACHES[level];
    const isPrefetched = sheet.get(`${cache}.prefetcher`).value === 'next-line';
    // A hit further in says nothing about this level.
    const experiments = points
      .filter(({ cycles }) => hierarchy.serving(cycles) >= level)
      .map(({ cycles, args: [others, stride, fillerStride] }) => {
        const offsets = evictionOffsets(others, stride, fillerStride);
        const wasEvicted = hierarchy.serving(cycles) > level;
        const isDoubtful = wasEvicted
          ? isPrefetched && stride < PREFETCH_REACH
          : DATA_CACHES.slice(0, level).some((inner) => holdsAll(sheet, inner, offsets));
        return { offsets, wasEvicted, isDoubtful };
      });
    readGeometry(sheet, cache, experiments, isPrefetched, curves);
  });
}

/**
 * What the user of a load adds to a miss: a replay, or less than to a hit in a late ALU. The same misses with no user show it, exactly if
 * a cache served one of them, and otherwise to within the jitter of memory.
 */
function userDelay(times: Times, sheet: Sheet, hierarchy: Hierarchy): Time {
  const hit = times.get('unused.hit');
  const unused = times.family('unused.memory');
  const mayBeLate = isInOrder(sheet) && (sheet.number('l1d.latency') ?? 1) < LATEST_ALU;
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
    return { cycles: Math.min(0, delay), noise: 0 };
  if (mayBeLate) return { cycles: 0, noise: LATEST_ALU - (sheet.number('l1d.latency') ?? 1) };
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
  const jitterRange = { low: Math.floor(spread), high: Math.ceil(jitter + 2 * unseen + noise) };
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
function allowForUnseenLevel(sheet: Sheet): void {
  if ((sheet.number('l1d.size') ?? 0) < SMALLEST_L2) return;
  for (const key of ['l2.size', 'l2.ways', 'l2.latency', 'l3.size']) {
    const reading = sheet.parameters[key];
    if (reading) Object.assign(reading, { low: Math.min(1, reading.low ?? 1), high: null });
  }
}

/** All that the time of a load is known to be, where no level is quicker than another. */
function readCacheless(sheet: Sheet): void {
  const total = sheet.get('l1d.latency').high;
  const evidence = 'a load of a new line takes no longer than one of the same line again';
  for (const cache of DATA_CACHES) sheet.set(`${cache}.size`, exactly(0), evidence);
  if (total === null) return;
  const shared = `a load takes ${total} cycles, with no cache to tell the pipeline's from the memory's`;
  sheet.observe('load to use', total, 'cycles');
  sheet.set('l1d.latency', between(1, total), shared);
  sheet.set('memory.latency', between(0, total - 1), shared);
}

/** The levels' latencies, lines, sizes and ways, and the write policy. */
export function readDataCaches(times: Times, sheet: Sheet, hierarchy: Hierarchy): void {
  const { caches, levels } = hierarchy;
  if (caches.length === 0) {
    readCacheless(sheet);
    return;
  }
  const names = [...DATA_CACHES.slice(0, caches.length), 'memory'];
  const points = names.map((name, level) => ({ x: name, y: hierarchy.beyondHit(level) }));
  const curve = sheet.plot(
    'single loads',
    'level that holds the line',
    'cycles beyond a hit',
    points,
  );
  readLines(times, sheet, hierarchy);
  readShapes(times, sheet, hierarchy);
  const delay = userDelay(times, sheet, hierarchy);
  const first = { cycles: levels[0].cycles + delay.cycles, noise: levels[0].noise + delay.noise };
  const above = (level: number): Time => (level === 1 ? first : levels[level - 1]);
  for (let level = 1; level < caches.length; level++) {
    const added = difference(levels[level], above(level));
    const evidence = `${levels[level].count} single loads take ${figure(added.cycles)} cycles more than from ${names[level - 1]}`;
    sheet.set(`${names[level]}.latency`, around(added.cycles, wholeRange(added)), evidence, curve);
  }
  if (times.family('evict').length > 0) {
    for (const absent of DATA_CACHES.slice(caches.length)) {
      sheet.set(
        `${absent}.size`,
        exactly(0),
        `a line that leaves ${names[caches.length - 1]} next comes from memory`,
        curve,
      );
    }
  }
  readMemory(sheet, hierarchy, above(caches.length));
  for (const level of caches.keys()) allowForFloor(times, sheet, names.slice(level));
  if (caches.length === 2) allowForUnseenLevel(sheet);

  const stored = times.get('sample.stored');
  if (!stored) return;
  const allocates = hierarchy.serving(stored.cycles) === 0;
  const evidence = `a store that misses ${allocates ? 'brings its line in' : 'leaves its line out'}`;
  sheet.set('l1d.writePolicy', exactly(allocates ? 'write-back' : 'write-through'), evidence);
}
