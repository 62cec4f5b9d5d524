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
import { atLeast, exactly, figure, roundest, type Sheet } from './sheet.ts';
import type { Point, Times } from './times.ts';

const QUEUES: [kind: WindowKind, key: string, fillers: string][] = [
  ['rob', 'core.robSize', 'instructions'],
  ['issue', 'core.issueQueueSize', 'waiting instructions'],
  ['load', 'core.loadQueueSize', 'loads'],
  ['store', 'core.storeQueueSize', 'stores'],
  ['registers', 'core.intRegisters', 'results'],
];

const COMMITTED_REGISTERS = 32;

export function readIssueOrder(times: Times, sheet: Sheet): void {
  const [free, tied] = ['free', 'tied'].map((name) => times.each(`order.${name}`, TURNS.order));
  if (!free || !tied) return;
  const saved = tied.cycles - free.cycles;
  const passes = saved > 3.5 + Math.hypot(free.noise, tied.noise);
  const evidence = `additions behind a stalled one save ${figure(saved)} cycles by not needing its result`;
  sheet.set('core.issueOrder', exactly(passes ? 'out-of-order' : 'in-order'), evidence);
}

/** The cycles that a filler takes when nothing holds it up. */
function fillerTime(times: Times, kind: WindowKind): number {
  const nop = times.slope('rate.nop')?.cycles ?? 1;
  const stores = times.each('stores.word', 48 * turnsFor(TOTALS.stores, 48));
  const own = { load: times.slope('rate.load'), store: stores }[kind as string];
  return Math.max(nop, own?.cycles ?? 0);
}

interface Knee {
  /** The most entries with which the slow parts overlapped, and the fewest with which they did not. */
  fits: number;
  fails: number | null;
}

/**
 * Less the divisions and the fillers, a turn's time rises as the overlap of its slow parts shrinks,
 * and stays level once there is none. The queue is full where the last rise ends.
 */
function kneeOf(turns: Point[], filler: number, least: number): Knee | null {
  const steps = turns.slice(1).map((turn, i) => ({
    width: turn.x - turns[i].x,
    rise: turn.cycles - turns[i].cycles,
    noise: Math.hypot(turn.noise, turns[i].noise),
  }));
  const slope = Math.max(filler, median(steps.slice(-3).map(({ width, rise }) => rise / width)));
  const excess = steps.map(({ width, rise, noise }) => rise - 1.1 * slope * width - noise);
  let last = excess.indexOf(Math.max(...excess));
  if (!(excess[last] > 2 * least)) return null;
  while (excess[last + 1] > least) last++;
  return { fits: turns[last].x, fails: turns[last + 1].x };
}

/** The sizes of the queues that hold instructions in flight. */
export function readWindow(times: Times, sheet: Sheet, hierarchy: Hierarchy | null): void {
  const division = sheet.number('units.div.latency') ?? times.slope('chain.div')?.cycles;
  if (division === undefined) return;
  const isInOrder = sheet.get('core.issueOrder').value === 'in-order';
  const codeLimit = (sheet.get('l1i.size').low || Number.POSITIVE_INFINITY) - 256;
  const least = 3 + (hierarchy?.jitter ?? 0) / 2;
  let robFits = Number.POSITIVE_INFINITY;
  for (const [kind, key, fillers] of QUEUES) {
    if (isInOrder && (kind === 'issue' || kind === 'registers')) continue;
    const divisionsOf = (entries: number) => (kind === 'load' ? 0 : windowDivisions(entries));
    const turns = times
      .family(`window.${kind}`)
      .filter(({ x }) => 4 * (x + divisionsOf(x)) <= codeLimit)
      .map((point) => ({
        ...point,
        cycles: point.cycles / TURNS.window - division * divisionsOf(point.x),
        noise: point.noise / TURNS.window,
      }));
    if (turns.length < 4) continue;
    const plotted = times
      .family(`window.${kind}`)
      .map(({ x, cycles }) => ({ x, y: cycles / TURNS.window }));
    const curve = sheet.plot(
      `window of ${fillers}`,
      'entries needed to overlap two slow parts',
      'cycles a turn',
      plotted,
      'x',
    );
    const knee = kneeOf(turns, fillerTime(times, kind), least);
    if (!knee || knee.fails === null) {
      sheet.set(
        key,
        atLeast(1),
        `no number of ${fillers} between two slow parts changes their overlap`,
        curve,
      );
      if (kind === 'rob') robFits = 0;
      continue;
    }
    const base = kind === 'registers' ? COMMITTED_REGISTERS : 0;
    const { fits, fails } = knee;
    if (kind === 'rob') robFits = fits;
    const inRob = fails - WINDOW_RESERVED[kind] + WINDOW_RESERVED.rob;
    if (kind !== 'rob' && inRob > robFits) {
      sheet.set(
        key,
        atLeast(base + fits),
        `${fits} ${fillers} are in flight at once, and then the ROB may be full`,
        curve,
      );
    } else {
      sheet.set(
        key,
        roundest(base + fits, base + fails - 1),
        `two slow parts overlap across ${fits} ${fillers}, but not ${fails}`,
        curve,
      );
    }
  }
}
