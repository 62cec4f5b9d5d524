import { median } from '../compare/statistics.ts';
import type { Hierarchy } from './levels.ts';
import {
  TOTALS,
  TURNS,
  turnsFor,
  WINDOW_RESERVED,
  type WindowKind,
  windowDivisions,
} from './protocol.ts';
import { isInOrder, mayReplay } from './scheduler.ts';
import { atLeast, roundest, type Sheet, UNDECIDED } from './sheet.ts';
import type { Point, Times } from './times.ts';

const QUEUES: [kind: WindowKind, key: string, fillers: string][] = [
  ['rob', 'core.robSize', 'instructions'],
  ['issue', 'core.issueQueueSize', 'waiting instructions'],
  ['load', 'core.loadQueueSize', 'loads'],
  ['store', 'core.storeQueueSize', 'stores'],
  ['registers', 'core.intRegisters', 'results'],
];

const COMMITTED_REGISTERS = 32;

/** The cycles that a filler takes when nothing holds it up. */
function fillerTime(times: Times, kind: WindowKind): number {
  const nop = times.slope('rate.nop')?.cycles ?? 1;
  const stores = times.each('stores.word', 48 * turnsFor(TOTALS.stores, 48));
  const own = { load: times.slope('rate.load'), store: stores }[kind as string];
  return Math.max(nop, own?.cycles ?? 0);
}

interface Knee {
  /** The most entries with which the slow parts overlapped, and the next that was tried. */
  fits: number;
  fails: number;
  /** The fewest with which they certainly did not. */
  surelyFails: number;
}

/** What a rise must exceed to be more than noise, and to be the loss of a slow instruction. */
interface Thresholds {
  noise: number;
  slow: number;
}

/**
 * Less the divisions and the fillers, a turn's time rises as the overlap of its slow parts shrinks,
 * and stays level once there is none. The queue is full where that rise ends.
 */
function kneeOf(turns: Point[], filler: number, { noise, slow }: Thresholds): Knee | null {
  const steps = turns.slice(1).map((turn, i) => ({
    width: turn.x - turns[i].x,
    rise: turn.cycles - turns[i].cycles,
    doubt: Math.hypot(turn.noise, turns[i].noise),
  }));
  const slope = Math.max(filler, median(steps.slice(-3).map(({ width, rise }) => rise / width)));
  const excess = steps.map(({ width, rise, doubt }) => rise - 1.1 * slope * width - doubt);
  const clear = Math.max(noise, slow);
  let last = excess.indexOf(Math.max(...excess));
  if (!(excess[last] > Math.max(2 * noise, slow / 2))) return null;
  while (excess[last + 1] > clear) last++;
  const next = steps[last + 1];
  const goesOn = next && excess[last + 1] + 2 * next.doubt > noise;
  return {
    fits: turns[last].x,
    fails: turns[last + 1].x,
    surelyFails: turns[last + (goesOn ? 2 : 1)].x,
  };
}

/** In order, fillers that need no result run under the last miss, as many as the ROB holds. */
function hiddenUnderMiss(times: Times, jitter: number): number {
  const saved = times
    .family('window.issue')
    .slice(-6)
    .flatMap(({ x, cycles, noise }) => {
      const free = times.get(`window.rob.${x}`);
      return free ? [(cycles - free.cycles - 2 * noise) / TURNS.window] : [];
    });
  const cycles = saved.length > 0 ? median(saved) - jitter / 2 - 4 : 0;
  return Math.max(1, Math.floor(cycles / fillerTime(times, 'rob')));
}

/** The sizes of the queues that hold instructions in flight. */
export function readWindow(times: Times, sheet: Sheet, hierarchy: Hierarchy | null): void {
  const division = times.slope('chain.div')?.cycles;
  if (division === undefined) return;
  const codeLimit = (sheet.get('l1i.size').low || Number.POSITIVE_INFINITY) - 256;
  const jitter = hierarchy?.jitter ?? 0;
  const miss = hierarchy?.beyondHit(hierarchy.caches.length) ?? division;
  const thresholds = { noise: 3 + jitter / 2, slow: 0.6 * Math.min(division, miss) };
  let robFits = Number.POSITIVE_INFINITY;
  for (const [kind, key, fillers] of QUEUES) {
    if (isInOrder(sheet) && (kind === 'issue' || kind === 'registers')) continue;
    const points = times.family(`window.${kind}`);
    const divisionsOf = (entries: number) => (kind === 'load' ? 0 : windowDivisions(entries));
    const turns = points
      .filter(({ x }) => 4 * (x + divisionsOf(x)) <= codeLimit)
      .map((point) => ({
        ...point,
        cycles: point.cycles / TURNS.window - division * divisionsOf(point.x),
        noise: point.noise / TURNS.window,
      }));
    if (turns.length < 4) continue;
    const plotted = points.map(({ x, cycles }) => ({ x, y: cycles / TURNS.window }));
    const curve = sheet.plot(
      `window of ${fillers}`,
      'entries needed to overlap two slow parts',
      'cycles a turn',
      plotted,
      'x',
    );
    const knee = kneeOf(turns, fillerTime(times, kind), thresholds);
    const base = kind === 'registers' ? COMMITTED_REGISTERS : 0;
    if (kind === 'issue' && mayReplay(sheet)) {
      sheet.set(key, UNDECIDED, 'the users of a miss may wait in a replay queue instead', curve);
    } else if (!knee) {
      const low = kind === 'rob' && isInOrder(sheet) ? hiddenUnderMiss(times, jitter) : base + 1;
      sheet.set(key, atLeast(low), `no stall lasts long enough to fill it with ${fillers}`, curve);
    } else if (knee.fails - WINDOW_RESERVED[kind] + WINDOW_RESERVED.rob > robFits) {
      const low = Math.min(knee.fits, robFits - WINDOW_RESERVED.rob + WINDOW_RESERVED[kind]);
      sheet.set(
        key,
        atLeast(base + low),
        `${low} ${fillers} are in flight at once, and then the ROB may be full`,
        curve,
      );
    } else {
      const reading = {
        ...roundest(base + knee.fits, base + knee.fails - 1),
        high: base + knee.surelyFails - 1,
      };
      sheet.set(
        key,
        reading,
        `two slow parts overlap across ${knee.fits} ${fillers}, but not ${knee.fails}`,
        curve,
      );
      if (kind === 'rob') robFits = knee.fits;
    }
  }
}
