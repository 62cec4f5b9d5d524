import { median } from '../compare/statistics.ts';
import type { MeasuredValue } from '../vocabulary/measurement.ts';
import type { Hierarchy } from './levels.ts';
import {
  type Queue,
  TOTALS,
  TURNS,
  turnsFor,
  WINDOWS,
  type WindowKind,
  windowDivisions,
} from './protocol.ts';
import { isInOrder, mayReplay } from './scheduler.ts';
import { atLeast, roundest, type Sheet, UNDECIDED } from './sheet.ts';
import type { Point, Times } from './times.ts';
import { sustainedRate, wholeRate } from './widths.ts';

const QUEUES: Record<Queue, [key: string, fillers: string]> = {
  rob: ['core.robSize', 'instructions'],
  issue: ['core.issueQueueSize', 'waiting instructions'],
  load: ['core.loadQueueSize', 'loads'],
  store: ['core.storeQueueSize', 'stores'],
  registers: ['core.intRegisters', 'results'],
};

/** In times the cost of a nop, or in cycles. */
const SLOWEST_FILLER = 4;
const COMMITTED_REGISTERS = 32;

/** The cycles that a filler takes when nothing holds it up. */
function fillerTime(times: Times, queue: Queue): number {
  const nop = times.slope('rate.nop')?.cycles ?? 1;
  const stores = times.each('stores.word', 48 * turnsFor(TOTALS.stores, 48));
  const own = { load: times.slope('rate.load'), store: stores }[queue as string];
  return Math.max(nop, own?.cycles ?? 0);
}

interface Knee {
  /** The most entries with which the slow parts overlapped, and the next that was tried. */
  fits: number;
  fails: number;
  /** The same, if the rise is taken to end at its steepest, or as late as noise allows. */
  surelyFits: number;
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
function kneeOf(turns: Point[], filler: number, thresholds: Thresholds): Knee | null {
  const slopes = turns
    .slice(1)
    .map((turn, i) => (turn.cycles - turns[i].cycles) / (turn.x - turns[i].x));
  const slope = Math.max(filler, median(slopes.slice(-3)));
  const raw = turns.map(({ x, cycles }) => cycles - slope * x);
  // A page walk or a write-back now and then lifts one point alone.
  const levels = raw.map((level, i) =>
    i > 0 && i < raw.length - 1 ? median(raw.slice(i - 1, i + 2)) : level,
  );
  // Some schedulers settle into another rhythm at each length.
  const scatter = median(raw.slice(1, 12).map((level, i) => Math.abs(level - raw[i])));
  const noise = Math.max(thresholds.noise, scatter);
  const { slow } = thresholds;
  const steps = turns.slice(1).map((turn, i) => ({
    rise: levels[i + 1] - levels[i] - 0.1 * slope * (turn.x - turns[i].x),
    doubt: Math.hypot(turn.noise, turns[i].noise),
  }));
  const excess = steps.map(({ rise, doubt }) => rise - doubt).slice(0, -1);
  const clear = Math.max(noise, slow);
  let last = excess.indexOf(Math.max(...excess));
  if (!(excess[last] > Math.max(2 * noise, slow / 2))) return null;
  const steepest = last;
  while (excess[last + 1] > clear) last++;
  const next = steps[last + 1];
  const goesOn = next && excess[last + 1] + 2 * next.doubt > noise;
  return {
    fits: turns[last].x,
    fails: turns[last + 1].x,
    surelyFits: turns[steepest].x,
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
  const cycles = saved.length > 0 ? Math.min(...saved) - jitter / 2 - 4 : 0;
  return Math.max(1, Math.floor(cycles / fillerTime(times, 'rob')));
}

/** One family's curve, and where it bends. */
interface Sighting {
  kind: WindowKind;
  knee: Knee | null;
  curve: MeasuredValue['curve'];
}

function sight(
  times: Times,
  sheet: Sheet,
  hierarchy: Hierarchy | null,
  kind: WindowKind,
): Sighting {
  const { queue, dividesFirst } = WINDOWS[kind];
  const division = times.slope('chain.div')?.cycles ?? 0;
  const points = times.family(`window.${kind}`);
  const plotted = points.map(({ x, cycles }) => ({ x, y: cycles / TURNS.window }));
  const name = `${QUEUES[queue][1]} behind ${dividesFirst ? 'divisions' : 'misses'}`;
  const curve = sheet.plot(
    name,
    'entries needed to overlap two slow parts',
    'cycles a turn',
    plotted,
    'x',
  );
  // Beyond half of it, an instruction cache that replaces at random has not settled.
  const codeLimit =
    ((sheet.number('l1i.size') ?? sheet.get('l1i.size').low) || Number.POSITIVE_INFINITY) / 2;
  const divisionsOf = (entries: number) => (dividesFirst ? 0 : windowDivisions(entries));
  const turns = points
    .filter(({ x }) => 4 * (x + divisionsOf(x)) <= codeLimit)
    .map((point) => ({
      ...point,
      cycles: point.cycles / TURNS.window - division * divisionsOf(point.x),
      noise: point.noise / TURNS.window,
    }));
  // What stops an in-order pipeline overlaps only with what issues in the same cycle.
  const goesOn = dividesFirst
    ? sheet.get('units.div.blocking').value === false
    : sheet.get('core.stallOn').value === 'use';
  const filler = fillerTime(times, queue);
  // Stores that go out to memory one by one take longer than either slow part.
  const isSwamped = filler > SLOWEST_FILLER * Math.max(1, fillerTime(times, 'rob'));
  if (turns.length < 4 || isSwamped || (isInOrder(sheet) && !goesOn))
    return { kind, knee: null, curve };
  const miss = hierarchy?.beyondHit(hierarchy.caches.length) ?? division;
  const thresholds = {
    noise: 3 + (hierarchy?.jitter ?? 0) / 2,
    slow: 0.6 * Math.min(division, miss),
  };
  const knee = kneeOf(turns, filler, thresholds);
  // In order, the fillers have only the last slow instruction's time in which to fill a queue.
  const isTooLate =
    !!knee && isInOrder(sheet) && knee.fits * filler > 0.85 * (dividesFirst ? division : miss);
  return { kind, knee: isTooLate ? null : knee, curve };
}

/** Divisions that follow a miss are replayed with it, at a cost that varies. */
const isSound = ({ kind }: Sighting, sheet: Sheet): boolean =>
  WINDOWS[kind].dividesFirst || !mayReplay(sheet);

function bestOf(sightings: Sighting[], sheet: Sheet): Sighting {
  const sound = sightings.filter((sighting) => isSound(sighting, sheet));
  return sound.find(({ knee }) => knee) ?? sound[0] ?? sightings[0];
}

function readQueue(
  sheet: Sheet,
  queue: Queue,
  sightings: Sighting[],
  robLow: number,
  slack: number,
): void {
  const [key, fillers] = QUEUES[queue];
  const base = queue === 'registers' ? COMMITTED_REGISTERS : 0;
  const best = bestOf(sightings, sheet);
  const { kind, knee, curve } = best;
  if (!curve) return;
  const beyondRob = WINDOWS.rob.reserved - WINDOWS[kind].reserved;
  if (queue === 'issue' && mayReplay(sheet)) {
    sheet.set(key, UNDECIDED, 'the users of a miss may wait in a replay queue instead', curve);
  } else if (!knee) {
    const low = queue === 'rob' ? robLow : base + 1;
    sheet.set(key, atLeast(low), `no stall that it goes on under fills it with ${fillers}`, curve);
  } else if (!isSound(best, sheet)) {
    const { value } = roundest(base + knee.fits, base + knee.fails - 1);
    const isRob = knee.fails + beyondRob > robLow;
    sheet.set(
      key,
      { ...atLeast(base + 1), value: isRob ? null : value },
      `the overlap of two slow parts shrinks beyond ${knee.fits} ${fillers}, which replays may also cause`,
      curve,
    );
  } else if (queue !== 'rob' && knee.fails + beyondRob > robLow) {
    const low = Math.max(
      1,
      Math.min(knee.surelyFits, robLow - beyondRob) - (mayReplay(sheet) ? slack + 1 : 0),
    );
    sheet.set(
      key,
      atLeast(base + low),
      `${low} ${fillers} are in flight at once, and then the ROB may be full`,
      curve,
    );
  } else {
    const reading = {
      ...roundest(base + knee.fits, base + knee.fails - 1),
      low: base + (mayReplay(sheet) ? knee.surelyFits : knee.fits),
      high: base + knee.surelyFails + slack,
    };
    sheet.set(
      key,
      reading,
      `two slow parts overlap across ${knee.fits} ${fillers}, but not ${knee.fails}`,
      curve,
    );
  }
}

/** The sizes of the queues that hold instructions in flight. */
export function readWindow(times: Times, sheet: Sheet, hierarchy: Hierarchy | null): void {
  const sightings = (Object.keys(WINDOWS) as WindowKind[]).map((kind) =>
    sight(times, sheet, hierarchy, kind),
  );
  // Many cores stall unless a queue has room for a whole group of instructions, and one more.
  const slack = wholeRate(sustainedRate(times));
  const of = (queue: Queue) => sightings.filter(({ kind }) => WINDOWS[kind].queue === queue);
  // Whatever fitted into another queue was in the ROB too.
  const elsewhere = sightings
    .filter((sighting) => sighting.kind !== 'issue' && isSound(sighting, sheet))
    .map(({ knee }) => knee?.surelyFits ?? 1);
  const hidden = isInOrder(sheet) ? hiddenUnderMiss(times, hierarchy?.jitter ?? 0) : 1;
  readQueue(sheet, 'rob', of('rob'), Math.max(hidden, ...elsewhere), slack);
  // With no knee of its own, the ROB is not what bends a curve that differs only in its fillers.
  const robKnee = bestOf(of('rob'), sheet).knee?.fits;
  const robLow =
    robKnee ?? (mayReplay(sheet) ? (sheet.get('core.robSize').low ?? 1) : Number.POSITIVE_INFINITY);
  const hasStoreQueue = sheet.get('lsu.storeMiss').value !== 'stall';
  const queues: Queue[] = ['load', ...(hasStoreQueue ? ['store' as const] : [])];
  if (!isInOrder(sheet)) queues.push('issue', 'registers');
  for (const queue of queues) readQueue(sheet, queue, of(queue), robLow, slack);
}
