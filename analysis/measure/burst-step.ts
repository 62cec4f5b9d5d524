import type { Hierarchy } from './levels.ts';
import type { Burst } from './protocol.ts';
import type { Point } from './times.ts';

/** No bus takes more cycles to move one line. */
export const LONGEST_TRANSFER = 24;

/** What one curve says of the fewest MSHRs among the caches above `level`, which served its end. */
export interface Step {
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

/**
 * The last load of a burst either passes the misses before it or waits until the first is back.
 * `hits` is the same burst with a last load that hits, which shows what else the misses hold up.
 */
export function burstStep(
  burst: Burst,
  [timed, hits, fresh]: Point[][],
  hierarchy: Hierarchy,
): Step | null {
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
  // Now and then the last line stays further in than it should. A hit that is held up is no such case.
  const isHeldUp = ({ own, late }: (typeof all)[number], i: number) =>
    late - own > wait / 2 && late >= (all[i - 1]?.late ?? 0) - noise;
  const bursts = all.filter((point, i) => point.own >= -noise || isHeldUp(point, i));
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
    brief:
      hits.findLast(({ cycles }) => burst === 'loads' || cycles - hits[0].cycles / 2 < miss)?.x ??
      1,
    fails: isFirst ? bursts[step].x : null,
    isLong: isFirst && bursts[step].own - bursts[step - 1].own > LONGEST_TRANSFER + noise,
  };
}
