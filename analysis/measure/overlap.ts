import { sum } from '../compare/statistics.ts';
import { linksOf, type Pair, type Queue } from './protocol.ts';
import { isInOrder, mayReplay } from './scheduler.ts';
import type { Sheet } from './sheet.ts';
import type { Point, Times } from './times.ts';

/** Cycles by which pipelines differ from one filling to the next. */
const WOBBLE = 2;
/** The instructions of a probe besides its fillers, at most. */
const OTHER_CODE = 160;
/** A smaller reading of the instruction cache is more likely wrong than true. */
const LEAST_CODE = 2048;

/** Up to how many entries of a queue the follower of a `window` probe overlaps its stall. */
export interface Overlap {
  /** With so many it surely did. */
  low: number;
  /** The most with which it seems to have. */
  fits: number;
  /** The next that was tried; null where it was the stall that ran out, and not a queue. */
  fails: number | null;
  /** With so many it surely no longer did. */
  ends: number;
  /** By how much more the time had risen there than the fillers and noise explain. */
  rise: number;
  /** Whether that is much more than it wobbles. */
  isClear: boolean;
}

/** The cycles that a filler takes when no queue is full. */
function fillerTime(times: Times, queue: Queue, [first, , , fourth]: Point[]): number {
  const timeOf = (unit: string) => times.slope(`rate.${unit}`)?.cycles ?? 1;
  // A long run of stores goes at the pace at which they leave the queue, not at which they enter it.
  const entering = Math.max(1, (fourth.cycles - first.cycles) / (fourth.x - first.x));
  const own = {
    rob: 0,
    issue: 0,
    registers: timeOf('alu'),
    load: timeOf('load'),
    store: Math.min(timeOf('store'), entering),
  };
  return Math.max(timeOf('nop'), own[queue]);
}

/** The probes that fit the instruction cache. More fillers never save time, but a stray miss adds some. */
function steadyPoints(points: Point[], sheet: Sheet): Point[] {
  const cache = sheet.number('l1i.size') ?? sheet.get('l1i.size').low;
  const fitting = points.filter(
    ({ x }) => !cache || 4 * (x + OTHER_CODE) <= Math.max(LEAST_CODE, cache),
  );
  return fitting.map((point, i) => ({
    ...point,
    cycles: Math.min(...fitting.slice(i).map(({ cycles }) => cycles)),
  }));
}

/** The last of the consecutive positive rises that add up to most. */
function endOfRamp(rises: number[]): number {
  const totals = rises.map((_, end) =>
    sum(rises.slice(rises.findLastIndex((rise, i) => i <= end && rise <= 0) + 1, end + 1)),
  );
  return totals.indexOf(Math.max(...totals));
}

export function overlapOf(
  times: Times,
  sheet: Sheet,
  queue: Queue,
  [pair, taken]: [Pair, number],
  jitter: number,
): Overlap | null {
  const points = steadyPoints(times.family(`window.${queue}.${pair}`), sheet);
  const [apart, none, lone] = [`window.apart.${pair}`, 'lone.none', 'lone.alu'].map((name) =>
    times.get(name),
  );
  if (!apart || !none || !lone || points.length < 4) return null;
  const noise = WOBBLE + Math.SQRT2 * apart.noise + (linksOf(pair)[0] === 'miss' ? jitter : 0);
  const filler = fillerTime(times, queue, points);
  const rise = (to: number, from = to - 1): number =>
    points[to] && points[from]
      ? points[to].cycles - points[from].cycles - 1.05 * filler * (points[to].x - points[from].x)
      : 0;
  // In order, stores that go straight to the next level advance in steps of their own.
  const stepsBefore = (to: number) =>
    queue === 'store' && isInOrder(sheet) ? points.slice(0, to).map((_, i) => rise(i)) : [];
  const heldUp = (to: number): number => {
    const steps = stepsBefore(to);
    // A ramp may have ended just beyond the point before.
    const risen =
      steps.length > 0 ? rise(to) - Math.max(...steps) : Math.max(rise(to), rise(to, to - 2));
    return Math.max(0, risen - noise);
  };
  // One part after the other, with no counter read between them and no pipeline to fill again.
  const sure = points.findLastIndex(({ cycles }) => cycles < apart.cycles - lone.cycles - noise);
  if (sure < 0) return { low: 1, fits: 1, fails: null, ends: 1, rise: 0, isClear: false };
  /** A rise that is much less than the steepest before it, per entry, is not the loss of a link. */
  const leastRise = (before: number): number =>
    0.4 *
    Math.max(0, ...points.slice(1, before).map(({ x }, i) => rise(i + 1) / (x - points[i].x)));
  let next = sure + 1;
  if (queue === 'issue') {
    // These fillers take turns with the follower, which hides an overlap but not the rise as it shrinks.
    const room = sheet.number('core.robSize') ?? Number.POSITIVE_INFINITY;
    const inRob = points.filter((_, i) => i === 0 || points[i - 1].x < room);
    const least = Math.max(noise / 4, leastRise(inRob.length));
    next = Math.max(next, endOfRamp(inRob.map((_, i) => rise(i) - least)));
  } else if (queue !== 'store') {
    // The overlap shrinks link by link, and the last links may be too short to be sure of.
    const mayOverlap = (i: number) =>
      queue !== 'load' || points[i].cycles < apart.cycles - none.cycles + noise;
    const risesOn = (i: number) => rise(i + 1) > Math.max(noise, leastRise(i + 1));
    while (heldUp(next) > 0 && mayOverlap(next) && risesOn(next)) next++;
  }
  const fits = points[next - 1].x;
  // What stops an in-order pipeline still overlaps with what issues in the same cycle.
  const isOneCycle = isInOrder(sheet) && (fits - taken) * filler <= 1;
  const fails = heldUp(next) > 0 && !isOneCycle ? points[next].x : null;
  const timed = times.family(`window.${queue}.${pair}`).slice(0, next + 2);
  const drops = timed.slice(1).map(({ cycles }, i) => timed[i].cycles - cycles);
  const wobble = Math.max(0, ...drops);
  // The two parts apart may have been replayed in a slower rhythm than with fillers between them.
  const margin = noise + (mayReplay(sheet) && queue !== 'issue' ? wobble : 0);
  const low = points.findLast(({ cycles }) => cycles < apart.cycles - lone.cycles - margin)?.x ?? 1;
  const serial = points
    .slice(next)
    .find(({ cycles }) => cycles >= apart.cycles - none.cycles - noise);
  const ends = (serial ?? points[points.length - 1]).x;
  return {
    low,
    fits,
    fails,
    ends,
    rise: heldUp(next),
    isClear: heldUp(next) > Math.max(WOBBLE, wobble),
  };
}
