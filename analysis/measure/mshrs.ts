import { mean } from '../compare/statistics.ts';
import { DATA_CACHES, type Hierarchy } from './levels.ts';
import { BURSTS, type Burst, LAYOUTS, type Layout, SOURCES } from './protocol.ts';
import { isInOrder, mayReplay } from './scheduler.ts';
import { atLeast, exactly, roundest, type Sheet } from './sheet.ts';
import type { Point, Times } from './times.ts';

const LONGEST_TRANSFER = 24;

const NAMES: Record<Burst, string> = {
  loads: 'loads',
  stores: 'stores',
  flushed: 'wrong-path loads',
};

/** What a burst says of the fewest MSHRs among the caches above `level`, which served its end. */
interface Limit {
  level: number;
  burst: Burst;
  layout: Layout;
  /** So many misses were in flight at once. */
  low: number;
  /** With up to so many the last took no longer, although the others may not all have been sent. */
  passes: number;
  /** With so many, the last had to wait; null where none was seen to. */
  fails: number | null;
  /** Whether that wait was too long to be one for a bus. */
  isLong: boolean;
  curve: string;
}

/**
 * The last load of a burst either passes the misses before it or waits until the first is back.
 * `hits` is the same burst with a last load that hits, which shows what else the misses hold up.
 */
function limitOf(
  burst: Burst,
  [timed, hits, fresh]: Point[][],
  hierarchy: Hierarchy,
): Omit<Limit, 'burst' | 'layout' | 'curve'> | null {
  const { jitter, caches, levels } = hierarchy;
  const levelOf = (i: number) =>
    hierarchy.serving(levels[0].cycles + timed[i].cycles - hits[i].cycles);
  // Where the lone load's line stayed in the L1D, the next burst tells which cache was meant.
  const first = levelOf(0) === 0 && levelOf(1) < caches.length ? 1 : 0;
  const level = levelOf(first);
  if (level === 0) return null;
  const alone = timed[first].cycles - hits[first].cycles;
  const points = timed.with(0, { ...timed[0], cycles: hits[0].cycles + alone });
  const noise = (level === caches.length ? jitter : 0) + 2 * points[0].noise + 2;
  const wait = hierarchy.beyondHit(caches.length) - hierarchy.beyondHit(level - 1);
  const all = points.map(({ x, cycles }, i) => ({
    x,
    late: cycles - points[0].cycles,
    own: cycles - hits[i].cycles - alone,
    fromMemory: fresh[i].cycles - fresh[0].cycles - (hits[i].cycles - hits[0].cycles),
  }));
  // Now and then the last line stays further in than it should.
  const bursts = all.filter(({ own, late }) => own >= -noise || late >= 0);
  const isStep = (i: number): boolean => {
    const [before, at, after = at] = bursts.slice(i - 1);
    // A bus that takes one line at a time delays each load a little more than the one before.
    const queued = i > 1 ? (1.5 * Math.max(0, before.own) * (at.x - before.x)) / (before.x - 1) : 0;
    const least = Math.max(0.2 * wait, noise + queued);
    // A load from memory waits as well, unless this one was slow for having been evicted too far.
    const rises = [
      at.own - before.own,
      at.late - before.late,
      after.late - before.late,
      at.fromMemory + jitter,
    ];
    // Stores that hold up even a hit have filled a queue, perhaps with only one of them sent.
    const isQueued = burst === 'stores' && at.late - at.own - (before.late - before.own) > wait / 2;
    return !isQueued && rises.every((rise) => rise > least);
  };
  const step = bursts.findIndex((_, i) => i > 0 && isStep(i));
  const passing = step < 0 ? bursts : bursts.slice(0, step);
  const passes = passing[passing.length - 1].x;
  // Any later, and the load may have waited for the second round of misses.
  const lead = burst === 'loads' ? 0 : hits[0].cycles;
  const isFirst = step > 0 && lead + bursts[step].late < 2 * wait - jitter / 2 - 2;
  const slow = passing.findIndex(({ late }, i) => i > 0 && late >= 0.9 * wait - noise - jitter);
  const early = burst === 'loads' ? (passing[slow - 1]?.x ?? passes) : 1;
  return {
    level,
    low: isFirst ? passes : early,
    passes: bursts[bursts.findIndex(({ own }) => own > noise) - 1]?.x ?? passes,
    fails: isFirst ? bursts[step].x : null,
    isLong: isFirst && bursts[step].own - bursts[step - 1].own > LONGEST_TRANSFER + noise,
  };
}

function limitsOf(
  times: Times,
  sheet: Sheet,
  hierarchy: Hierarchy,
  burst: Burst,
  layout: Layout,
): Limit[] {
  const [hits, ...others] = SOURCES.map((source) =>
    times.family(`mshr.${burst}-${layout}.${source}`),
  );
  const limits = others.flatMap((points, i) => {
    const series = [points, hits, others[others.length - 1]];
    const limit =
      points.length > 2 &&
      series.every(({ length }) => length === points.length) &&
      limitOf(burst, series, hierarchy);
    if (!limit) return [];
    const curve = `${layout} ${NAMES[burst]} before a load from ${SOURCES[i + 1]}`;
    const plotted = points.map(({ x, cycles }) => ({ x, y: cycles - points[0].cycles }));
    sheet.plot(curve, 'misses, with the last load', 'cycles added', plotted);
    return [{ ...limit, burst, layout, curve }];
  });
  // Where a load from further out had to wait, the misses had been sent, and this one passed them.
  return limits.map((limit) => {
    const sent = limits.filter(({ level }) => level > limit.level).map(({ fails }) => fails ?? 1);
    return { ...limit, low: Math.max(limit.low, Math.min(limit.passes, Math.max(...sent))) };
  });
}

/** The limits from the bursts that mean what they should on this core. */
function soundLimits(times: Times, sheet: Sheet, hierarchy: Hierarchy): Limit[] {
  // Behind one miss, a chain that is replayed can settle into a much slower rhythm.
  const [hit, miss] = ['hit', 'memory'].map(
    (source) => times.get(`mshr.loads-spread.${source}.1`)?.cycles ?? 0,
  );
  const isSteady = miss - hit < hierarchy.memory.most;
  const isSound = {
    loads: !mayReplay(sheet) || isSteady,
    stores: sheet.get('l1d.writePolicy').value === 'write-back',
    flushed: !isInOrder(sheet),
  };
  const limits = BURSTS.filter((burst) => isSound[burst]).flatMap((burst) =>
    LAYOUTS.flatMap((layout) => limitsOf(times, sheet, hierarchy, burst, layout)),
  );
  // Prefetches take MSHRs beside spread misses. Those at an edge share a set, which some caches mind.
  const mayPrefetch = (level: number) =>
    DATA_CACHES.slice(0, Math.min(2, level)).some((cache) =>
      ['next-line', null].some((kind) => kind === sheet.get(`${cache}.prefetcher`).value),
    );
  const usable = limits
    .filter(
      ({ burst, layout, level }) =>
        layout === 'spread' || burst === 'flushed' || mayPrefetch(level),
    )
    .map((limit) =>
      limit.layout === 'spread' && mayPrefetch(limit.level) ? { ...limit, fails: null } : limit,
    );
  // Stores that leave one at a time let a load pass, however many they are.
  const isRefuted = ({ burst, level, low }: Limit) =>
    burst === 'stores' &&
    usable.some(
      (other) =>
        other.burst !== 'stores' &&
        other.level <= level &&
        other.fails !== null &&
        other.fails <= low,
    );
  return usable.filter((limit) => !isRefuted(limit));
}

/** Whether banks may be what misses wait for. Reads their number where pairs show it. */
function readBanks(times: Times, sheet: Sheet, hierarchy: Hierarchy): boolean {
  const pairs = times.family('bank');
  const alone = times.get('mshr.loads-spread.memory.1');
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
  const hits = times.family('mshr.loads-spread.hit');
  const { caches } = hierarchy;
  if (hits.length < 3 || caches.length === 0) return;
  const limits = soundLimits(times, sheet, hierarchy);
  const mayBeBanks = readBanks(times, sheet, hierarchy);
  let innerLow = Number.POSITIVE_INFINITY;
  caches.forEach((_, level) => {
    const key = `${DATA_CACHES[level]}.mshrs`;
    const passing = limits.filter((limit) => limit.level > level);
    const low = Math.max(1, ...passing.map((limit) => limit.low));
    // Out of order, the last load may have gone before one of the misses.
    const least = isInOrder(sheet) ? low : Math.max(1, low - 1);
    const limit = passing.find(
      ({ level: source, fails }) =>
        source === level + 1 && fails !== null && fails > low && fails <= innerLow,
    );
    if (limit?.fails) {
      const { fails, isLong, curve } = limit;
      const isSure = isLong && !(mayBeBanks && level === caches.length - 1);
      sheet.set(
        key,
        { value: roundest(low, fails - 1).value, low: least, high: isSure ? fails - 1 : null },
        `${low} misses pass it at once; with ${fails}, the last waits for the first`,
        { name: curve, axis: 'x' },
      );
    } else {
      const evidence =
        low > 1
          ? `${low} misses pass it at once; something else lets no more through`
          : 'no two misses were seen to overlap';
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
