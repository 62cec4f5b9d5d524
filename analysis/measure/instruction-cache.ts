import { lineSizeOf } from './data-caches.ts';
import { readGeometry } from './geometry.ts';
import { type Hierarchy, PREFETCH_REACH } from './levels.ts';
import { evictionOffsets } from './protocol.ts';
import { exactly, type Sheet, UNDECIDED } from './sheet.ts';
import { difference, type Point, type Time, type Times } from './times.ts';

/** A hit varies by less than this many cycles. */
const WOBBLE = 1.5;
/** Fetch may hide all of a hit in a second level that takes fewer cycles than this. */
const HIDDEN_LATENCY = 10;

/** The time of a jump to code that the cache holds. */
export const fetchHit = (times: Times): Time | undefined =>
  times
    .family('fetch-hit')
    .sort((a, b) => a.cycles - b.cycles)
    .at(-1);

/** The cycles that a miss adds at least: one will do, if many fetches take exactly that much longer. */
function leastMiss(times: Times, hit: Time): number {
  const barely = times.family('fetch-evict').filter(({ cycles }) => cycles === hit.cycles + 1);
  return hit.noise === 0 && barely.length > 5 ? 0.5 : WOBBLE;
}

/** What a fetch from the next level usually adds. Much less may be a wait behind a wrong path's miss. */
export function fetchMiss(times: Times): number | undefined {
  const hit = fetchHit(times);
  if (!hit) return undefined;
  const least = leastMiss(times, hit);
  const costs = times
    .family('fetch-evict')
    .map((point) => difference(point, hit))
    .filter(({ cycles, noise }) => cycles > least + noise)
    .map(({ cycles }) => cycles)
    .sort((a, b) => a - b);
  return costs[1] ?? costs[0];
}

export function readInstructionCache(
  times: Times,
  sheet: Sheet,
  hierarchy: Hierarchy | null,
): void {
  const hit = fetchHit(times);
  const lines = times.family('fetch-line');
  const points = times.family('fetch-evict');
  if (!hit || lines.length === 0) return;
  const extra = ({ cycles }: Time) => cycles - hit.cycles;
  const misses = (point: Time, least: number) =>
    extra(point) > least + Math.hypot(point.noise, hit.noise);
  const jitter = hierarchy?.caches.length === 0 ? 2 * hierarchy.jitter : 0;
  if (![...lines, ...points].some((point) => misses(point, WOBBLE + jitter))) {
    sheet.set('l1i.size', exactly(0), 'code that has never run is fetched as quickly as any');
    return;
  }
  const isMiss = (point: Point) => misses(point, leastMiss(times, hit));
  const usual = fetchMiss(times) ?? Number.NaN;
  const isPartial = (point: Point) => extra(point) < 0.75 * usual - jitter / 2;
  const plot = (name: string, label: string, chosen: Point[], x: (point: Point) => number) =>
    sheet.plot(
      name,
      label,
      'cycles beyond a hit',
      chosen.map((point) => ({ x: x(point), y: extra(point) })).sort((a, b) => a.x - b.x),
      'x',
    );

  // Where a hit in the second level costs nothing, all that shows is that level.
  const outer = hierarchy && hierarchy.caches.length > 1 ? hierarchy : null;
  const cheapest = Math.min(...[...lines, ...points].filter(isMiss).map(extra));
  if (
    outer &&
    cheapest >= Math.max(outer.beyondHit(1) + 4, outer.beyondHit(2) - 10) &&
    (sheet.get('l2.latency').low ?? 0) < HIDDEN_LATENCY
  ) {
    sheet.set('l1i.size', UNDECIDED, 'no fetch was seen to wait for the second level');
    return;
  }

  const line = lineSizeOf(lines, (point) => !isMiss(point) || isPartial(point));
  const lineCurve = plot(
    'instruction line',
    'distance from the last fetch (bytes)',
    lines,
    ({ x }) => x,
  );
  sheet.set(
    'l1i.lineSize',
    line,
    `a fetch brings in the code ${(line.low ?? 0) / 2} bytes below it`,
    lineCurve,
  );

  const ahead = times.family('fetch-ahead').at(0);
  const isPrefetched = !!ahead && !isMiss(ahead);
  if (isPrefetched) {
    sheet.set(
      'l1i.prefetcher',
      UNDECIDED,
      'code is fetched before it runs, by a prefetcher or a predictor that runs ahead',
    );
  } else if (ahead) {
    sheet.set(
      'l1i.prefetcher',
      exactly('none'),
      'running code brings in none of the code above it',
    );
  }

  const widest = new Map(
    points.toSorted((a, b) => a.args[1] - b.args[1]).map((point) => [point.x, point]),
  );
  const curves = {
    size: plot(
      'code eviction by footprint',
      'bytes spanned by the other blocks',
      points.filter(({ x }) => x === 12),
      ({ x, args }) => x * args[1],
    ),
    ways: plot(
      'code eviction by conflict',
      'other blocks in the set',
      [...widest.values()],
      ({ x }) => x,
    ),
  };
  const experiments = points.map((point) => ({
    offsets: evictionOffsets(point.x, point.args[1], 0),
    wasEvicted: isMiss(point),
    mayStay: true,
    isDoubtful:
      isMiss(point) && (isPartial(point) || (isPrefetched && point.args[1] <= PREFETCH_REACH)),
  }));
  readGeometry(sheet, 'l1i', experiments, isPrefetched, curves);

  // Where fetch hides much of the second level's time, it may hide all of it now and then, and what
  // then shows is a slower level.
  const second = outer?.beyondHit(1);
  if (
    second &&
    (second < HIDDEN_LATENCY || usual < 0.6 * second || usual > second + HIDDEN_LATENCY)
  ) {
    for (const key of ['size', 'ways', 'lineSize']) {
      const reading = sheet.parameters[`l1i.${key}`];
      if (reading?.low) reading.low = 1;
    }
  }
  if (usual > 0) sheet.observe('instruction cache miss', usual, 'cycles');
}
