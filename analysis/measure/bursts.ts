import { DATA_CACHES, type Hierarchy } from './levels.ts';
import {
  BURSTS,
  type Burst,
  burstPlaces,
  type Layout,
  LINE,
  PACKED,
  PAGE,
  type Place,
  SOURCES,
} from './protocol.ts';
import { isInOrder, mayReplay } from './scheduler.ts';
import type { Sheet } from './sheet.ts';
import type { Point, Times } from './times.ts';

export const LONGEST_TRANSFER = 24;

const NAMES: Record<Burst, string> = {
  loads: 'loads',
  stores: 'stores',
  flushed: 'wrong-path loads',
};

/** What one curve says of the fewest MSHRs among the caches above `level`, which served its end. */
interface Step {
  level: number;
  /** So many misses were in flight at once. */
  low: number;
  /** With up to so many the last took no longer, although the others may not all have been sent. */
  passes: number;
  /** A longer burst takes so long that its first misses may be back before its end. */
  brief: number;
  /** With so many, the last had to wait; null where none was seen to. */
  fails: number | null;
  /** Whether that wait was too long to be one for a bus. */
  isLong: boolean;
}

interface Curve extends Step {
  burst: Burst;
  layout: Layout;
  name: string;
}

export interface Limit extends Curve {
  /** What is left of `low` if some misses were not sent, or are back, or wait for a locked set. */
  sure: number;
  /** Whether the last load may have waited for its set, and not for an MSHR. */
  mayBeLock: boolean;
}

/**
 * The last load of a burst either passes the misses before it or waits until the first is back.
 * `hits` is the same burst with a last load that hits, which shows what else the misses hold up.
 */
function stepOf(burst: Burst, [timed, hits, fresh]: Point[][], hierarchy: Hierarchy): Step | null {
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
  const miss = hierarchy.beyondHit(caches.length);
  const wait = miss - hierarchy.beyondHit(level - 1);
  const all = points.map(({ x, cycles }, i) => ({
    x,
    late: cycles - points[0].cycles,
    own: cycles - hits[i].cycles - alone,
    fromMemory: fresh[i]
      ? fresh[i].cycles - fresh[0].cycles - (hits[i].cycles - hits[0].cycles)
      : wait,
  }));
  // Now and then the last line stays further in than it should.
  const bursts = all.filter(
    ({ own, late }, i) => own >= -noise || late >= Math.max(0, (all[i - 1]?.late ?? 0) - noise),
  );
  const isStep = (i: number): boolean => {
    const [before, at, ...after] = bursts.slice(i - 1, i + 3);
    // A bus that takes one line at a time delays each load a little more than the one before.
    const queued = i > 1 ? (1.5 * Math.max(0, before.own) * (at.x - before.x)) / (before.x - 1) : 0;
    const least = Math.max((after.length > 0 ? 0.2 : 0.4) * wait, noise + queued);
    // A load from memory waits as well, unless this one was slow for having been evicted too far.
    const rises = [
      at.own - Math.max(-noise, before.own),
      ...[at, ...after].map(({ late }) => late - before.late),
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
    brief: hits.findLast(({ cycles }) => burst === 'loads' || cycles - hits[0].cycles / 2 < miss)?.x ?? 1,
    fails: isFirst ? bursts[step].x : null,
    isLong: isFirst && bursts[step].own - bursts[step - 1].own > LONGEST_TRANSFER + noise,
  };
}

function curvesOf(
  times: Times,
  sheet: Sheet,
  hierarchy: Hierarchy,
  burst: Burst,
  layout: Layout,
): Curve[] {
  const [hits, ...others] = SOURCES.map((source) =>
    times.family(`mshr.${burst}-${layout}.${source}`),
  );
  const found = others.flatMap((points, i) => {
    const step =
      points.length > 2 &&
      points.length === hits.length &&
      stepOf(burst, [points, hits, others[others.length - 1]], hierarchy);
    if (!step) return [];
    const name = `${layout} ${NAMES[burst]} before a load from ${SOURCES[i + 1]}`;
    const plotted = points.map(({ x, cycles }) => ({ x, y: cycles - points[0].cycles }));
    sheet.plot(name, 'misses, with the last load', 'cycles added', plotted);
    return [{ ...step, burst, layout, name }];
  });
  // Where a line of the same level passed the same misses, this one had been evicted further.
  const curves = found.filter(
    ({ level, fails }) =>
      fails === null || !found.some((other) => other.level === level && other.passes >= fails),
  );
  // Where a load from further out had to wait, the misses had been sent, and this one passed them.
  return curves.map((curve) => {
    const sent = curves
      .filter(({ level, fails }) => level > curve.level && fails !== null)
      .map(({ passes }) => passes + 1);
    return { ...curve, low: Math.max(curve.low, Math.min(curve.passes, Math.max(1, ...sent))) };
  });
}

/** The curves of the bursts that mean what they should on this core. */
function soundCurves(times: Times, sheet: Sheet, hierarchy: Hierarchy, mayBeBanks: boolean) {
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
  // Packed lines share the lines of outer caches, and fill every bank.
  const packed = (Object.keys(PACKED) as (keyof typeof PACKED)[]).filter(
    (layout) =>
      PACKED[layout] === sheet.number('l1d.lineSize') &&
      (hierarchy.caches.length > 1 || !mayBeBanks),
  );
  const curves = BURSTS.filter((burst) => isSound[burst]).flatMap((burst) =>
    (['spread', 'edge', 'shielded', ...packed] as const).flatMap((layout) =>
      curvesOf(times, sheet, hierarchy, burst, layout).filter(
        ({ level }) => (level === 1 ? layout !== 'shielded' : !(layout in PACKED)),
      ),
    ),
  );
  // Prefetches take MSHRs beside spread misses. Those at an edge share a set, which some caches mind.
  const mayPrefetch = (level: number) =>
    DATA_CACHES.slice(0, Math.min(2, level)).some((cache) =>
      ['next-line', null].some((kind) => kind === sheet.get(`${cache}.prefetcher`).value),
    );
  const usable = curves
    .filter(
      ({ burst, layout, level }) => layout === 'spread' || layout in PACKED || (layout === 'edge' && burst === 'flushed') || mayPrefetch(level),
    )
    .map((curve) =>
      curve.layout === 'spread' && mayPrefetch(curve.level) ? { ...curve, fails: null } : curve,
    );
  // Stores that leave one at a time let a load pass, however many they are.
  const isRefuted = ({ burst, level, low }: Curve) =>
    burst === 'stores' &&
    usable.some(
      (other) =>
        other.burst !== 'stores' &&
        other.level <= level &&
        other.fails !== null &&
        other.fails <= low,
    );
  return usable.filter((curve) => !isRefuted(curve));
}

/** How many sets of the L1D the misses of a burst take, and whether the last load's is among them. */
function crowdingOf(sheet: Sheet, layout: Layout, count: number) {
  const [size, ways, line] = ['size', 'ways', 'lineSize'].map((key) => sheet.number(`l1d.${key}`));
  const way = size && ways ? size / ways : PAGE;
  const setOf = ([page, offset]: Place) =>
    Math.floor(((((offset - page * PAGE) % way) + way) % way) / (line ?? LINE));
  const { misses, last } = burstPlaces(layout, count);
  const sets = new Set(misses.map(setOf));
  return { sets: sets.size, meetsLast: sets.has(setOf(last)) };
}

/** What the bursts show, with allowance for an L1D in which a miss locks its set. */
export function limitsOf(
  times: Times,
  sheet: Sheet,
  hierarchy: Hierarchy,
  mayBeBanks: boolean,
): Limit[] {
  const curves = soundCurves(times, sheet, hierarchy, mayBeBanks);
  // Were its set locked, a further miss there could not take the last MSHR.
  const isUnlocked = curves.some(({ layout, low, fails, isLong }) => {
    if (fails === null || !isLong) return false;
    const [before, after] = [low, fails].map((count) => crowdingOf(sheet, layout, count));
    return after.sets === before.sets && !after.meetsLast;
  });
  return curves.map((curve) => {
    const { layout, low, brief, fails } = curve;
    // Beside shielded misses, prefetches that hit in the L2 may have kept some from being sent.
    const sent = Math.min(brief, layout === 'shielded' ? Math.ceil(low / 2) : low);
    return {
      ...curve,
      sure: isUnlocked ? sent : crowdingOf(sheet, layout, sent).sets + 1,
      mayBeLock: !isUnlocked && fails !== null && crowdingOf(sheet, layout, fails).meetsLast,
    };
  });
}
