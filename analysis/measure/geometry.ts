import { sum } from '../compare/statistics.ts';
import { isPowerOfTwo } from '../vocabulary/bits.ts';
import type { MeasuredValue } from '../vocabulary/measurement.ts';
import { PREFETCH_REACH } from './levels.ts';
import { atLeast, formatBytes, type Reading, type Sheet, UNDECIDED } from './sheet.ts';

/** One experiment: after lines at these distances from it were read, was a line still there? */
export interface Crowding {
  offsets: number[];
  wasEvicted: boolean;
  /** Whether prefetches or an inner cache may have decided it. */
  isDoubtful: boolean;
  /** Whether nothing kept a rotating victim counter from passing over the line. */
  mayStay?: boolean;
}

interface Shape {
  ways: number;
  size: number;
  /** The experiments that contradict it. */
  errors: number;
  /** About one for each error, and less than one more where real caches rarely have such a shape. */
  cost: number;
}

const WAYS = [...Array.from({ length: 16 }, (_, i) => i + 1), 20, 24, 32];
const SETS = Array.from({ length: 22 }, (_, i) => [2 ** i, 3 * 2 ** i]).flat();
const INNER: Record<string, string> = { l2: 'l1d.size', l3: 'l2.size' };
const ODD_SETS_COST = 0.4;
/** A shape stays in the range unless it costs this much more than the best. */
const MARGIN = 0.95;
/** With more of the experiments against it, even the best shape is not believed. */
const MOST_ERRORS = 0.2;

function waysCost(ways: number): number {
  if (isPowerOfTwo(ways)) return 0;
  return isPowerOfTwo(ways / 3) ? 0.3 : 0.8;
}

/** What an experiment costs a shape that it contradicts. One stray line can tip a full set. */
function errorCost(experiment: Crowding, rivals: number, ways: number): number {
  const { wasEvicted, isDoubtful } = experiment;
  if (wasEvicted === rivals >= ways) return 0;
  if (isDoubtful) return 0.25;
  if (!wasEvicted && experiment.mayStay && rivals <= 2 * ways) return 0.7;
  // The uneven tree of a pseudo-LRU can spare one line of a full set for ever.
  if (!wasEvicted && rivals === ways && ways > 8 && !isPowerOfTwo(ways)) return 0.35;
  return rivals === (wasEvicted ? ways - 1 : ways) ? 0.7 : 1.5;
}

/** How many of the lines at these distances from one share its set. */
export function rivalsOf(offsets: number[], lineSize: number, sets: number): number {
  const lines = offsets.map((offset) => Math.floor(offset / lineSize));
  return new Set(lines.filter((line) => line > 0 && line % sets === 0)).size;
}

/** A line stayed by luck if fewer of the same lines evict it. After two such, any may have. */
function withStrays(experiments: Crowding[]): Crowding[] {
  const evicting = experiments.filter(({ wasEvicted, isDoubtful }) => wasEvicted && !isDoubtful);
  const isStray = ({ offsets, wasEvicted }: Crowding) =>
    !wasEvicted &&
    evicting.some((fewer) => fewer.offsets.every((offset) => offsets.includes(offset)));
  const strays = experiments.filter(isStray);
  const doubted = strays.length > 1 ? experiments.filter(({ wasEvicted }) => !wasEvicted) : strays;
  return experiments.map((experiment) =>
    doubted.includes(experiment) ? { ...experiment, isDoubtful: true } : experiment,
  );
}

/** Less than any error, to settle a tie: against tiny ways, and a cache smaller than the one above. */
const unlikeliness = (size: number, ways: number, inner: number): number =>
  (size / ways < 256 ? 0.1 : 0) + (size < inner ? 0.1 : 0);

/** A line goes exactly when as many others as there are ways share its set. */
function shapesFor(experiments: Crowding[], lineSize: number, inner: number): Shape[] {
  return SETS.flatMap((sets) => {
    const rivals = experiments.map(({ offsets }) => rivalsOf(offsets, lineSize, sets));
    return WAYS.map((ways) => {
      const costs = experiments.map((experiment, i) => errorCost(experiment, rivals[i], ways));
      const errors = costs.filter((cost) => cost > 0).length;
      const cost = sum(costs) + waysCost(ways) + (isPowerOfTwo(sets) ? 0 : ODD_SETS_COST);
      const size = ways * sets * lineSize;
      return { ways, size, errors, cost: cost + unlikeliness(size, ways, inner) };
    });
  });
}

/** The range is over the plausible shapes. There is a value where all the best agree. */
function readingOf(plausible: Shape[], quantity: 'size' | 'ways'): Reading {
  const values = plausible.map((shape) => shape[quantity]);
  const best = plausible.filter(({ cost }) => cost === plausible[0].cost);
  const agree = best.every((shape) => shape[quantity] === values[0]);
  return { value: agree ? values[0] : null, low: Math.min(...values), high: Math.max(...values) };
}

/** Finds the size and ways that explain which lines a cache lost. */
export function readGeometry(
  sheet: Sheet,
  cache: string,
  experiments: Crowding[],
  isPrefetched: boolean,
  curves: Record<'size' | 'ways', MeasuredValue['curve']>,
): void {
  if (experiments.length === 0) return;
  const lineSize = sheet.number(`${cache}.lineSize`) ?? 64;
  const inner = sheet.get(INNER[cache] ?? '').low ?? 0;
  const shapes = shapesFor(withStrays(experiments), lineSize, inner).sort(
    (a, b) => a.cost - b.cost,
  );
  const [best] = shapes;
  // Once one experiment has gone astray, another may have too.
  const margin = MARGIN + 0.7 * Math.min(2, best.errors);
  const plausible = shapes.filter(({ cost }) => cost <= best.cost + margin);
  const write = (size: Reading, ways: Reading, evidence: string) => {
    sheet.set(`${cache}.size`, size, evidence, curves.size);
    sheet.set(`${cache}.ways`, ways, evidence, curves.ways);
  };
  const size = readingOf(plausible, 'size');
  const evictions = experiments.filter(({ wasEvicted }) => wasEvicted).length;
  if (best.errors > Math.min(MOST_ERRORS * experiments.length, evictions / 2)) {
    write(
      UNDECIDED,
      UNDECIDED,
      'no size and ways explain its evictions: the index may be hashed, or the pages scattered',
    );
  } else if (evictions === 0) {
    write(
      atLeast(size.low ?? 0),
      UNDECIDED,
      'no lines that the platform has room for evict anything from it',
    );
  } else {
    const explained = `${experiments.length - best.errors} of ${experiments.length} eviction experiments`;
    const others = plausible.length > 1 ? ', and other shapes about as many' : '';
    // In a small way, prefetches and wrong paths come round to the same set. They also fake odd sizes.
    const doubts = [best.errors > 0, isPrefetched, !isPowerOfTwo(best.size)].filter(Boolean);
    const isCrowded = best.size / best.ways < PREFETCH_REACH || doubts.length > 1;
    const hidden = (isPrefetched || cache === 'l1i') && isCrowded ? 4 : 1;
    const ways = readingOf(plausible, 'ways');
    // Elsewhere a prefetched line may still take one way.
    write(
      { ...size, high: Number(size.high) * hidden },
      { ...ways, high: Number(ways.high) * hidden + Number(isPrefetched) },
      `${best.ways} ways of ${formatBytes(best.size / best.ways)} explain ${explained}${others}`,
    );
  }
}
