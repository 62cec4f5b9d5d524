import { mean } from '../compare/statistics.ts';
import { DATA_CACHES, type Hierarchy } from './levels.ts';
import { isInOrder, mayReplay } from './scheduler.ts';
import { atLeast, exactly, roundest, type Sheet } from './sheet.ts';
import type { Point, Times } from './times.ts';

const LONGEST_TRANSFER = 24;

/** What a burst says of the fewest MSHRs among the caches above `level`, which served its end. */
interface Limit {
  level: number;
  /** So many misses were in flight at once. */
  low: number;
  /** With so many, the last had to wait; null where none was seen to. */
  fails: number | null;
  curve: string;
}

/**
 * The last load of a burst either passes the misses before it or waits until the first is back.
 * `hits` is the same burst with a last load that hits, which shows what else the misses hold up.
 */
function limitOf(
  source: string,
  points: Point[],
  hits: Point[],
  hierarchy: Hierarchy,
): Limit | null {
  if (points.length === 0 || points.length !== hits.length) return null;
  const own = points[0].cycles - hits[0].cycles;
  const level = hierarchy.serving(hierarchy.levels[0].cycles + own);
  if (level === 0) return null;
  const { jitter, caches } = hierarchy;
  const noise = jitter + 2 * points[0].noise + 2;
  const wait = hierarchy.beyondHit(caches.length) - hierarchy.beyondHit(level - 1);
  const limit = { level, low: 1, fails: null, curve: `misses before a load from ${source}` };
  const late = (i: number) => points[i].cycles - points[0].cycles;
  const first = points.findIndex((_, i) => i > 0 && late(i) >= 0.9 * wait - noise);
  if (first < 0) return { ...limit, low: points[points.length - 1].x };
  const seen = Math.min(wait, hits[0].cycles);
  const sharp = Math.max(jitter + noise, 0.3 * seen);
  const isOwnWait = points[first].cycles - hits[first].cycles >= own + sharp;
  // A bus that takes one line at a time delays each load a little more than the one before.
  const isBusSlow = wait <= LONGEST_TRANSFER + noise && (first === 1 || late(first - 1) > wait / 3);
  const isSudden = late(first) - late(first - 1) >= Math.max(sharp, 0.4 * seen) && !isBusSlow;
  return {
    ...limit,
    low: points[first - 1].x,
    fails: isOwnWait && isSudden ? points[first].x : null,
  };
}

/** Whether banks may be what misses wait for. Reads their number where pairs show it. */
function readBanks(times: Times, sheet: Sheet, hierarchy: Hierarchy): boolean {
  const pairs = times.family('bank');
  const alone = times.get('mshr.memory.1');
  if (!alone || pairs.length === 0) return true;
  const wait =
    hierarchy.beyondHit(hierarchy.caches.length) - hierarchy.beyondHit(hierarchy.caches.length - 1);
  const plotted = pairs.map(({ x, cycles }) => ({ x, y: cycles - alone.cycles }));
  const curve = sheet.plot(
    'two misses',
    'distance (bytes)',
    'cycles that the second waits',
    plotted,
  );
  const noise = 2 * hierarchy.jitter + 2 * alone.noise + 2;
  const first = plotted.findIndex(({ y }) => y >= 0.9 * wait - noise);
  const isClear = wait > LONGEST_TRANSFER + 2 * noise && plotted[0].y < wait / 2;
  const prefetchers = ['l1d', 'l2'].map((cache) => sheet.parameters[`${cache}.prefetcher`]?.value);
  const isDisturbed =
    mayReplay(sheet) || prefetchers.some((kind) => kind === null || kind === 'next-line');
  if (first > 0 && !isDisturbed && isClear && plotted.slice(first).every(({ y }) => y > wait / 2)) {
    const evidence = `two misses overlap unless they are a multiple of ${plotted[first].x} bytes apart`;
    sheet.set('memory.banks', exactly(plotted[first].x / 64), evidence, curve);
  }
  const widest = plotted.slice(-2).map(({ y }) => y);
  return (
    Math.max(mean(widest), widest[widest.length - 1]) >= Math.min(wait / 2, wait - hierarchy.jitter)
  );
}

/** The MSHRs of each level, as far as those of the levels above let them show. */
export function readMshrs(times: Times, sheet: Sheet, hierarchy: Hierarchy): void {
  const hits = times.family('mshr.hit');
  const { caches } = hierarchy;
  if (hits.length < 3 || caches.length === 0) return;
  const limits = times.variants('mshr').flatMap((source) => {
    const points = times.family(`mshr.${source}`);
    const plotted = points.map(({ x, cycles }) => ({ x, y: cycles - points[0].cycles }));
    sheet.plot(
      `misses before a load from ${source}`,
      'loads in the burst',
      'cycles added',
      plotted,
    );
    return limitOf(source, points, hits, hierarchy) ?? [];
  });
  const mayBeBanks = readBanks(times, sheet, hierarchy);
  let innerLow = Number.POSITIVE_INFINITY;
  let isPrefetching = false;
  caches.forEach((_, level) => {
    const key = `${DATA_CACHES[level]}.mshrs`;
    const passing = limits.filter((limit) => limit.level > level);
    const low = Math.max(1, ...passing.map((limit) => limit.low));
    // Out of order, the last load may have gone before one of the misses.
    const least = isInOrder(sheet) ? low : Math.max(1, low - 1);
    isPrefetching ||= sheet.get(`${DATA_CACHES[level]}.prefetcher`).value === 'next-line';
    const isOuter = level > 0 || caches.length === 1;
    const limit = passing.find(
      ({ level: source, fails }) => source === level + 1 && fails !== null,
    );
    const fails = limit?.fails ?? Number.POSITIVE_INFINITY;
    if (limit && fails <= innerLow && fails > low && !isPrefetching && !(isOuter && mayBeBanks)) {
      const evidence = `${low} misses pass it at once; with ${fails}, the last waits for the first`;
      const { value } = roundest(mayReplay(sheet) ? least : low, fails - 1);
      sheet.set(key, { value, low: least, high: fails - 1 }, evidence, {
        name: limit.curve,
        axis: 'x',
      });
    } else {
      const reason = isPrefetching
        ? 'prefetches take others'
        : 'something else lets no more through';
      const evidence =
        low > 1 ? `${low} misses pass it at once; ${reason}` : 'no two misses were seen to overlap';
      // With no two misses in flight, the core behaves as if it had one.
      const isSerial =
        level === 0 &&
        low === 1 &&
        hits[2].cycles - hits[1].cycles > 0.7 * hierarchy.beyondHit(caches.length);
      sheet.set(
        key,
        { ...atLeast(least), value: isSerial ? 1 : null },
        evidence,
        passing[0] && { name: passing[0].curve, axis: 'x' },
      );
    }
    innerLow = Math.min(innerLow, low);
  });
}
