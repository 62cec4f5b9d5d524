import { median } from '../compare/statistics.ts';
import { PREFETCH_REACH, readGeometry, rivalsOf } from './geometry.ts';
import { DATA_CACHES, type Hierarchy } from './levels.ts';
import { evictionOffsets } from './protocol.ts';
import { LONGEST_REPLAY, mayReplay } from './scheduler.ts';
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

/** The line holds the distances that brought the target in, and no more. */
export function lineSizeOf(points: Point[], wasBrought: (point: Point) => boolean): Reading {
  const first = points.find((point) => !wasBrought(point));
  if (points.length === 0) return UNDECIDED;
  return first ? exactly(first.x) : atLeast(2 * points[points.length - 1].x);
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
    const evidence = `a load brings in the bytes ${(reading.low ?? 0) / 2} below it${reading.high ? `, but not ${reading.high}` : ''}`;
    sheet.set(`${DATA_CACHES[level]}.lineSize`, reading, evidence, curve);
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
 * What the replay of a load's user adds to a miss. The same misses with no user show it, exactly if
 * a cache served one of them, and otherwise to within the jitter of memory.
 */
function replayDelay(times: Times, sheet: Sheet, hierarchy: Hierarchy): Time {
  const hit = times.get('unused.hit');
  const fresh = times.family('unused.memory').map(({ cycles }) => cycles - (hit?.cycles ?? 0));
  if (!mayReplay(sheet) || !hit || fresh.length === 0) return { cycles: 0, noise: 0 };
  const delays = times.family('unused.evict').flatMap(({ x, cycles }) => {
    const level = hierarchy.serving(times.get(`evict.48.${x}.0`)?.cycles ?? 0);
    return level > 0 && level < hierarchy.caches.length
      ? [hierarchy.beyondHit(level) - (cycles - hit.cycles)]
      : [];
  });
  const plausible = (delay: number) => Math.abs(delay) <= LONGEST_REPLAY;
  if (delays.some(plausible)) return { cycles: median(delays.filter(plausible)), noise: 0 };
  const delay = hierarchy.memory.least - hierarchy.levels[0].cycles - Math.min(...fresh);
  return {
    cycles: plausible(delay) ? delay : 0,
    noise: Math.ceil(UNSEEN_SHARE * hierarchy.jitter) / 2,
  };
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
  const delay = replayDelay(times, sheet, hierarchy);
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

  const stored = times.get('sample.stored');
  if (!stored) return;
  const allocates = hierarchy.serving(stored.cycles) === 0;
  const evidence = `a store that misses ${allocates ? 'brings its line in' : 'leaves its line out'}`;
  sheet.set('l1d.writePolicy', exactly(allocates ? 'write-back' : 'write-through'), evidence);
}

/** The patterns, each with the simplest prefetcher that follows it and none before it. */
const PATTERNS = [
  ['prefetch.next-line', 'next-line', 'loads just below it'],
  ['prefetch.stride', 'stride', 'one load that walks down towards it'],
  ['prefetch.long-run', 'best-offset', 'a long run up towards it'],
];

/** Which level already holds a line that was never read, after a pattern that leads to it. */
export function readPrefetchers(times: Times, sheet: Sheet, hierarchy: Hierarchy): void {
  const served = PATTERNS.flatMap(([name]) => {
    const time = times.get(name);
    return time ? [hierarchy.serving(time.cycles)] : [];
  });
  if (served.length < PATTERNS.length) return;
  for (let level = 0; level < Math.min(2, hierarchy.caches.length); level++) {
    const key = `${DATA_CACHES[level]}.prefetcher`;
    const pattern = PATTERNS[served.indexOf(level)];
    if (served.some((at) => at < level)) {
      sheet.set(key, UNDECIDED, 'the prefetcher of l1d hides it');
    } else if (level === 0 && pattern?.[1] === 'best-offset') {
      sheet.set(key, UNDECIDED, `a new line is there only after ${pattern[2]}`);
    } else if (pattern) {
      sheet.set(key, exactly(pattern[1]), `a new line is there after ${pattern[2]}`);
    } else sheet.set(key, exactly('none'), 'no pattern brings a new line there');
  }
}
