import { burstStep, type Step } from './burst-step.ts';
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
import type { Times } from './times.ts';

const NAMES: Record<Burst, string> = {
  loads: 'loads',
  stores: 'stores',
  flushed: 'wrong-path loads',
};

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
      burstStep(burst, [points, hits, others[others.length - 1]], hierarchy);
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
      .filter(({ level, isLong }) => level > curve.level && isLong)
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
      curvesOf(times, sheet, hierarchy, burst, layout).filter(({ level }) =>
        level === 1 ? layout !== 'shielded' : !(layout in PACKED),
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
      ({ burst, layout, level }) =>
        layout === 'spread' ||
        layout in PACKED ||
        (layout === 'edge' && burst === 'flushed') ||
        mayPrefetch(level),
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
  const isUnlocked = curves.some(({ layout, level, low, fails, isLong }) => {
    // Where fewer misses filled the MSHRs in another layout, these were held back by something else.
    const isOutrun = curves.some(
      (other) => other.level <= level && (other.fails ?? low + 1) <= low,
    );
    if (fails === null || !isLong || isOutrun) return false;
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
