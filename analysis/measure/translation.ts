import { fetchMiss } from './instruction-cache.ts';
import { mayReplay } from './scheduler.ts';
import { around, between, inCycles, roundest, type Sheet, UNDECIDED } from './sheet.ts';
import { difference, type Point, type Times, wholeRange } from './times.ts';

const LARGEST_FIRST_LEVEL = 384;
/** Cycles by which one cache miss may differ from the usual. */
const MISS_WOBBLE = 3;

interface Step {
  fits: Point;
  fails: Point;
}

/** Where times rise for good above the first. A cache miss now and then only adds to one. */
function stepOf(points: Point[]): Step | null {
  const times = points.map(({ cycles }) => cycles);
  // One point between two that agree is an accident.
  const steady = times.map((time, i) =>
    times[i - 1] === times[i + 1] ? Math.max(time, times[i - 1] ?? 0) : time,
  );
  const floors = steady.map((_, i) => Math.min(...steady.slice(i)));
  const wobble = (point: Point) => 1.5 + Math.hypot(point.noise, points[0].noise) / 2;
  const first = points.findIndex((point, i) => floors[i] > floors[0] + wobble(point));
  if (first < 0) return null;
  const isClean = (point: Point, i: number) => point.cycles <= floors[i] + wobble(point);
  const fails = points.find((point, i) => i >= first && isClean(point, i)) ?? points[first];
  const fits = points.findLast((point, i) => i < first && isClean(point, i)) ?? points[0];
  return { fits, fails };
}

function readReach(sheet: Sheet, key: string, points: Point[], name: string): Step | null {
  const step = stepOf(points);
  const curve = { name, axis: 'x' as const };
  if (!step) {
    const evidence = `nothing changes from ${points[0].x} to ${points[points.length - 1].x} pages`;
    sheet.set(key, UNDECIDED, evidence, curve);
    return null;
  }
  const { fits, fails } = step;
  sheet.set(
    key,
    roundest(fits.x, fails.x - 1),
    `a translation lasts among ${fits.x} pages, but not ${fails.x}`,
    curve,
  );
  return step;
}

function plot(sheet: Sheet, name: string, points: Point[]): boolean {
  const added = points.map(({ x, cycles }) => ({ x, y: cycles - points[0].cycles }));
  return sheet.plot(name, 'pages in use', 'cycles beyond a hit', added) !== undefined;
}

/**
 * The reach of a first level. In a small cache the other pages' lines evict the target's, so a step
 * as high as a miss there may come before that of the TLB.
 */
function readFirstLevel(
  sheet: Sheet,
  key: string,
  points: Point[],
  name: string,
  cacheMiss?: number | null,
) {
  const early = stepOf(points);
  const height = early && difference(early.fails, early.fits).cycles;
  const mayBeCache = !!early && Math.abs(Number(height) - (cacheMiss ?? Number.NaN)) <= MISS_WOBBLE;
  const rest = mayBeCache ? points.slice(points.indexOf(early.fails)) : points;
  const isFollowed = mayBeCache && height === cacheMiss && !!stepOf(rest);
  const inner = isFollowed ? rest : points;
  const step = readReach(sheet, key, inner, name);
  if (mayBeCache) {
    const later = stepOf(rest);
    Object.assign(sheet.parameters[key], { low: early.fits.x, high: later && later.fails.x - 1 });
  }
  return { inner, step };
}

function readCodeReach(times: Times, sheet: Sheet, points: Point[]): void {
  const cacheMiss = fetchMiss(times);
  const { step } = readFirstLevel(sheet, 'itlb.entries', points, 'instruction pages', cacheMiss);
  // A recovery that hides part of a cache miss can hide all of a quick walk, and the step is then another's.
  const hides = (cacheMiss ?? 0) < (sheet.number('l2.latency') ?? Number.POSITIVE_INFINITY);
  if (step && hides) sheet.parameters['itlb.entries'].low = 1;
}

function readDataReach(sheet: Sheet, points: Point[]): void {
  const all = points.filter(({ x }) => x <= LARGEST_FIRST_LEVEL);
  const { inner, step: first } = readFirstLevel(
    sheet,
    'dtlb.entries',
    all,
    'data pages',
    sheet.number('l2.latency'),
  );
  if (!first) return;
  const miss = difference(first.fails, inner[0]);
  // A scheduler that replays can hide a very quick miss, and the step is then another's.
  if (mayReplay(sheet)) sheet.parameters['dtlb.entries'].low = 1;
  sheet.observe('first-level TLB miss', miss.cycles, 'cycles');
  // Walks vary with where their entries are; the lookups of a second level do not.
  const beyond = inner.filter(({ x }) => x >= first.fails.x);
  if (beyond.some((point) => Math.abs(point.cycles - first.fails.cycles) > 1.5 + point.noise))
    return;
  if (!readReach(sheet, 'l2tlb.entries', points.slice(all.length - 1), 'data pages')) return;
  const range = wholeRange(miss);
  const reading = mayReplay(sheet) ? between(1, range[1]) : around(miss.cycles, range);
  sheet.set('l2tlb.latency', reading, `a miss in the first level adds ${inCycles(miss.cycles)}`);
}

/** The reach of the TLBs, from single accesses after so many other pages. */
export function readTranslation(times: Times, sheet: Sheet): void {
  // The routine's own page and the target's are in use as well.
  const code = times.family('fetch-pages').map((point) => ({ ...point, x: point.x + 2 }));
  // With a few pages already, their blocks can push the routine out of a small cache.
  if (plot(sheet, 'instruction pages', code)) readCodeReach(times, sheet, code.slice(3));
  const data = times.family('reach');
  if (plot(sheet, 'data pages', data)) readDataReach(sheet, data);
}
