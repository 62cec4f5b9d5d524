import { readGeometry, rivalsOf } from './geometry.ts';
import { readLevelLatencies } from './level-latencies.ts';
import { DATA_CACHES, type Hierarchy, PREFETCH_REACH } from './levels.ts';
import { evictionOffsets } from './protocol.ts';
import { atLeast, between, exactly, type Reading, type Sheet, UNDECIDED } from './sheet.ts';
import type { Point, Times } from './times.ts';

const USUAL_LINE = 64;
/** Cycles by which a load can wait for the rest of a line that is there. */
const LINE_WOBBLE = 4;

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
  hierarchy.caches.forEach(({ most, noise }, level) => {
    // A load that is well behind this level's came from one that too few probes showed.
    const isHere = ({ cycles }: Point) =>
      hierarchy.serving(cycles) <= level && cycles <= most + noise + LINE_WOBBLE;
    const reading = lineSizeOf(points, isHere);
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
  const { caches } = hierarchy;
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

  readLevelLatencies(times, sheet, hierarchy);

  const stored = times.get('sample.stored');
  if (!stored) return;
  const allocates = hierarchy.serving(stored.cycles) === 0;
  const evidence = `a store that misses ${allocates ? 'brings its line in' : 'leaves its line out'}`;
  sheet.set('l1d.writePolicy', exactly(allocates ? 'write-back' : 'write-through'), evidence);
}
