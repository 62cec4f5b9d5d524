import type { MeasuredValue } from '../vocabulary/measurement.ts';
import { type Kink, kinkOf } from './kink.ts';
import type { Hierarchy } from './levels.ts';
import { type Overlap, overlapOf } from './overlap.ts';
import { type Link, linksOf, pairsOf, type Queue } from './protocol.ts';
import { isInOrder, mayReplay } from './scheduler.ts';
import { atLeast, inCycles, roundest, type Sheet } from './sheet.ts';
import type { Times } from './times.ts';
import { sustainedRate, wholeRate } from './widths.ts';

const QUEUES: Record<Queue, [key: string, fillers: string]> = {
  rob: ['core.robSize', 'instructions'],
  issue: ['core.issueQueueSize', 'waiting instructions'],
  load: ['core.loadQueueSize', 'loads'],
  store: ['core.storeQueueSize', 'stores'],
  registers: ['core.intRegisters', 'results'],
};

const LINKS: Record<Link, string> = {
  div: 'divisions',
  fdiv: 'float divisions',
  mul: 'multiplies',
  fmul: 'float multiplies',
  load: 'loads',
  miss: 'a miss',
};

const COMMITTED_REGISTERS = 32;
/** The last link of the stall and the first of the follower. */
const SLOW_PARTS = 2;
/** Registers run out as gradually as the ROB does, so only this wide a gap tells the two apart. */
const REGISTER_GAP = 8;
/** A scheduler that replays keeps a link's entry until it knows that it worked: one, or a few. */
const MOST_HELD = 4;
/** Where a miss stops the pipeline, fewer instructions than this are on their way and still pass it. */
const MOST_SLIPPING = 10;

interface Sighting extends Overlap {
  stall: Link;
  /** The entries that the two slow parts take. */
  taken: number;
  /** Whether replays allow only an estimate, and no bound. */
  isBlurred: boolean;
  kink: Kink | null;
  curve: MeasuredValue['curve'];
}

function sightingsOf(times: Times, sheet: Sheet, queue: Queue, jitter: number): Sighting[] {
  return pairsOf(queue).flatMap(([pair, taken]) => {
    const [stall, follower] = linksOf(pair);
    // A chain of divisions that is replayed settles into another rhythm at each length, and its users
    // wait in the replay queue.
    const isBlurred =
      mayReplay(sheet) && (follower.endsWith('div') || (queue === 'issue' && stall === 'div'));
    const overlap = overlapOf(times, sheet, queue, [pair, taken], jitter);
    if (!overlap) return [];
    const mayStop =
      stall === 'miss' && isInOrder(sheet) && sheet.get('core.stallOn').value !== 'use';
    if (mayStop && overlap.fits < MOST_SLIPPING) return [];
    const kink = isInOrder(sheet) ? kinkOf(times, sheet, queue, pair) : null;
    const curve = sheet.plot(
      `${QUEUES[queue][1]} between ${LINKS[stall]} and ${LINKS[follower]}`,
      'entries needed to overlap two slow parts',
      'cycles',
      times.family(`window.${queue}.${pair}`).map(({ x, cycles }) => ({ x, y: cycles })),
      'x',
    );
    return [
      {
        ...overlap,
        ...(isBlurred && { low: 1, isClear: false }),
        stall,
        taken,
        isBlurred,
        kink,
        curve,
      },
    ];
  });
}

/** Any other limit ends an overlap sooner, so of the curves that reach furthest the clearest counts. */
function furthestOf(sightings: Sighting[], queue: Queue): Sighting | undefined {
  const reach = ({ low, fits }: Sighting) => (queue === 'issue' ? low : fits);
  const furthest = Math.max(...sightings.map(reach));
  return sightings.filter(({ fits }) => fits >= furthest).sort((a, b) => b.rise - a.rise)[0];
}

/** A blurred curve counts only where no other saw the queue fill. */
function bestOf(sightings: Sighting[], queue: Queue): Sighting | undefined {
  const sharp = furthestOf(
    sightings.filter(({ isBlurred }) => !isBlurred),
    queue,
  );
  if (sharp?.fails) return sharp;
  const blurred = sightings.filter(
    ({ isBlurred, fits, fails }) => isBlurred && fails && fits >= (sharp?.low ?? 1),
  );
  return blurred.sort((a, b) => b.rise - a.rise)[0] ?? sharp;
}

function readQueue(sheet: Sheet, queue: Queue, sightings: Sighting[], slack: number): void {
  const [key, fillers] = QUEUES[queue];
  const best = bestOf(sightings, queue);
  if (!best) return;
  const { stall, taken, fits, fails, ends, isClear, curve } = best;
  const base = queue === 'registers' ? COMMITTED_REGISTERS : 0;
  const low = base + Math.max(...sightings.map((sighting) => sighting.low));
  // In order, stores that hit may go straight to the cache, through no queue at all.
  const mayBypass = queue === 'store' && isInOrder(sheet);
  const bound = atLeast(mayBypass ? 1 : low);
  const inFlight = `${fits} ${fillers} are in flight behind ${LINKS[stall]}`;
  if (fails === null) {
    const [kink] = sightings
      .flatMap(({ kink, curve }) => (kink && kink.fails > low ? [{ ...kink, curve }] : []))
      .sort((a, b) => b.rise - a.rise);
    if (kink) {
      const { value } = roundest(kink.fits, kink.fails - 1);
      const evidence = `${fillers} behind a stall take ${inCycles(kink.rise)} more from ${kink.fails} on`;
      sheet.set(key, { ...bound, value }, evidence, kink.curve);
      return;
    }
    const evidence =
      fits > 1
        ? `${inFlight}, and no stall lasts for more`
        : `no stall lets ${fillers} pile up behind it`;
    sheet.set(key, bound, evidence, curve);
    return;
  }
  const rob = sheet.get('core.robSize');
  const inRob = queue === 'rob' ? 0 : fails - taken + SLOW_PARTS + (base > 0 ? REGISTER_GAP : 0);
  if (inRob > Number(rob.value ?? Number.POSITIVE_INFINITY)) {
    sheet.set(key, bound, `${inFlight}, and then the ROB is full`, curve);
    return;
  }
  const isHeld = queue === 'issue' && mayReplay(sheet);
  const beyond = base + Number(isHeld);
  // The quicker the links, the more of them are held at once.
  const more = isHeld && (sheet.number('units.mul.latency') ?? 1) <= 2 ? 2 : 0;
  const { value } = roundest(beyond + fits, beyond + more + fails - 1);
  // A blurred curve gives no bound, but may cast doubt on one.
  const doubting = sightings.filter(({ fits }) => queue !== 'issue' && fits >= fails);
  const most = Math.max(ends, ...doubting.map(({ fits, fails }) => fails ?? fits));
  const mayBeWrites = mayBypass && sheet.get('l1d.writePolicy').value !== 'write-back';
  const high =
    isClear && !mayBeWrites && inRob <= (rob.low ?? 0)
      ? base + most + slack + (isHeld ? MOST_HELD : 0)
      : null;
  sheet.set(key, { value, low, high }, `${inFlight}, but not ${fails}`, curve);
}

/** The sizes of the queues that hold instructions in flight. */
export function readWindow(times: Times, sheet: Sheet, hierarchy: Hierarchy | null): void {
  // Many cores stall unless a queue has room for a whole group of instructions, and one more.
  const slack = wholeRate(sustainedRate(times));
  const hasStoreQueue = sheet.get('lsu.storeMiss').value !== 'stall';
  const queues: Queue[] = ['rob', 'load', ...(hasStoreQueue ? ['store' as const] : [])];
  if (!isInOrder(sheet)) queues.push('issue', 'registers');
  for (const queue of queues) {
    readQueue(sheet, queue, sightingsOf(times, sheet, queue, hierarchy?.jitter ?? 0), slack);
  }
}
