import { mayReplay } from './scheduler.ts';
import { around, between, figure, roundest, type Sheet, UNDECIDED } from './sheet.ts';
import { difference, type Point, type Times, wholeRange } from './times.ts';

const LARGEST_FIRST_LEVEL = 384;

/** The index of the first point from which on all are slower than the one at `from`, or -1. */
function stepAfter(points: Point[], from: number): number {
  const isSlower = (point: Point) => {
    const { cycles, noise } = difference(point, points[from]);
    return cycles > 0.5 + noise;
  };
  return points.findIndex((_, i) => i > from && points.slice(i, i + 3).every(isSlower));
}

/** `points` are by the number of pages in use. Returns the index of the first that missed. */
function readReach(
  sheet: Sheet,
  key: string,
  points: Point[],
  from: number,
  curve: string,
): number {
  const step = stepAfter(points, from);
  const most = points[points.length - 1].x;
  const where = { name: curve, axis: 'x' as const };
  if (step < 0) {
    sheet.set(
      key,
      UNDECIDED,
      `nothing changes up to ${most} pages: it is absent, or larger`,
      where,
    );
  } else {
    const [fits, fails] = [points[step - 1].x, points[step].x];
    sheet.set(
      key,
      roundest(fits, fails - 1),
      `a translation lasts among ${fits} pages, but not ${fails}`,
      where,
    );
  }
  return step;
}

/** The reach of the TLBs, from single accesses after so many other pages. */
export function readTranslation(times: Times, sheet: Sheet): void {
  const plot = (name: string, points: Point[]) =>
    sheet.plot(
      name,
      'pages in use',
      'cycles beyond a hit',
      points.map(({ x, cycles }) => ({ x, y: cycles - points[0].cycles })),
    );
  // The routine's own page and the target's are in use as well.
  const code = times.family('fetch-pages').map((point) => ({ ...point, x: point.x + 2 }));
  // With a few pages already, the prefetches of their blocks can evict the target from a small cache.
  const isPrefetched = sheet.get('l1i.prefetcher').value !== 'none';
  const from = isPrefetched ? code.findIndex(({ x }) => x > 8) : 0;
  if (plot('instruction pages', code))
    readReach(sheet, 'itlb.entries', code, from, 'instruction pages');

  const data = times.family('reach');
  if (!plot('data pages', data)) return;
  const first = readReach(sheet, 'dtlb.entries', data, 0, 'data pages');
  if (first < 0) return;
  const miss = difference(data[first], data[0]);
  sheet.observe('first-level TLB miss', miss.cycles, 'cycles');
  const large = data.findLastIndex(({ x }) => x <= LARGEST_FIRST_LEVEL);
  if (readReach(sheet, 'l2tlb.entries', data, Math.max(first, large), 'data pages') < 0) return;
  const range = wholeRange(miss);
  const reading = mayReplay(sheet) ? between(1, range[1]) : around(miss.cycles, range);
  sheet.set(
    'l2tlb.latency',
    reading,
    `a miss in the first level adds ${figure(miss.cycles)} cycles`,
  );
}
