import { sum } from '../compare/statistics.ts';
import { floorPowerOfTwo } from '../vocabulary/bits.ts';
import { RUN_LENGTH, TURNS } from './protocol.ts';
import { isInOrder, isOutOfOrder, mayReplay } from './scheduler.ts';
import { atLeast, between, exactly, figure, type Reading, type Sheet } from './sheet.ts';
import type { Point, Times } from './times.ts';

const WIDEST = 16;
const WIDTHS = Array.from({ length: WIDEST }, (_, i) => i + 1);

/** Cycles by which a run's start and end may take longer than those of a single instruction. */
const RUN_OVERHEAD = 4;

/** The cycles for each of a run's independent instructions, even if its shorter length was disturbed. */
export function stepOf(times: Times, run: string): number | undefined {
  const [long, lone] = [`${run}.${2 * RUN_LENGTH}`, 'lone.alu'].map((name) => times.get(name));
  const last = times.slope(run.replace(/^rate/, 'chain'))?.cycles ?? 0;
  const least =
    long && lone
      ? (long.cycles - long.noise - lone.cycles - last - RUN_OVERHEAD) / (2 * RUN_LENGTH)
      : 0;
  const slope = times.slope(run)?.cycles;
  return slope && Math.max(slope, least);
}

/** The most instructions a cycle that any run kept up. Every stage is at least that wide. */
export function sustainedRate(times: Times): number {
  const runs = ['rate.nop', 'rate.alu', ...times.variants('mixed').map((name) => `mixed.${name}`)];
  const slopes = runs.flatMap((run) => stepOf(times, run) ?? []);
  return Math.max(0, ...slopes.filter((cycles) => cycles > 0).map((cycles) => 1 / cycles));
}

/** A rate is the difference of two times, each of which may be a cycle off. */
export const wholeRate = (rate: number): number =>
  Math.max(1, Math.ceil(rate * (1 - rate / 48) - 0.1));

const rangeOf = (widths: number[]): Reading =>
  widths.includes(WIDEST) ? atLeast(widths[0]) : between(widths[0], widths[widths.length - 1]);

/** Finished nops commit behind a stall, as many a cycle as they can. */
function readCommit(times: Times, sheet: Sheet, low: number): void {
  const [none, ...points] = times.family('commit');
  if (!none) return;
  const plotted = points.map(({ x, cycles }) => ({ x, y: cycles - none.cycles }));
  const curve = sheet.plot('commit', 'nops behind a stall', 'cycles added', plotted);
  const division = times.slope('chain.div')?.cycles ?? 0;
  const nop = times.slope('rate.nop')?.cycles ?? 1;
  const mayPass = !isInOrder(sheet) || sheet.get('units.div.blocking').value === false;
  const shadow = mayPass ? (isInOrder(sheet) ? division : 4 * division) - 4 : 0;
  const room = (sheet.get('core.robSize').low ?? 0) - 4;
  const slack = 2 * none.noise + Number(mayReplay(sheet));
  const explains = (width: number) =>
    plotted.every(({ x, y }) => {
      const wereDone = x * nop <= shadow && x <= room;
      return (
        y + slack >= Math.floor(x / width) - 1 && (!wereDone || y - slack <= Math.ceil(x / width))
      );
    });
  const exact = (width: number) =>
    plotted.every(({ x, y }) => x * nop > shadow || x > room || y === Math.floor(x / width));
  const possible = WIDTHS.filter((width) => width >= low && explains(width));
  const best = possible.some(exact) ? possible.filter(exact) : possible;
  // Replays may have kept the nops from finishing in time.
  const isOpen = best.length === 0 || (mayReplay(sheet) && !best.some(exact));
  const shown = plotted.findLast(({ x }) => x * nop <= shadow && x <= room);
  const evidence = shown
    ? `${shown.x} finished instructions commit in ${figure(shown.y)} more cycles`
    : `${low} instructions a cycle are kept up`;
  sheet.set('core.commitWidth', isOpen ? atLeast(best[0] ?? low) : rangeOf(best), evidence, curve);
}

/** The lengths of the blocks in which a loop of `length` instructions is fetched, from `offset` into a line. */
function fetchBlocks(length: number, offset: number, width: number, alignment: number): number[] {
  const blocks: number[] = [];
  for (let at = offset, end = offset + length; at < end; at += blocks[blocks.length - 1]) {
    blocks.push(Math.min(width, alignment - (at % alignment), end - at));
  }
  return blocks;
}

/** A loop takes a cycle more with each further fetch block, unless a later stage is slower still. */
function readFetch(times: Times, sheet: Sheet, low: number): void {
  const loops = times.family('block').map(({ args: [offset, length], cycles, noise }) => ({
    offset: offset / 4,
    length,
    cycles: cycles / TURNS.block,
    noise: noise / TURNS.block,
  }));
  const aligned = loops
    .filter(({ offset }) => offset === 0)
    .map(({ length, cycles }) => ({ x: length, y: cycles }));
  const curve = sheet.plot(
    'short loops',
    'instructions in the loop',
    'cycles a turn',
    aligned.sort((a, b) => a.x - b.x),
    'x',
  );
  const nop = times.slope('rate.nop')?.cycles ?? 1;
  const line = (sheet.number('l1i.lineSize') ?? 64) / 4;
  // The loop's own counter and branch may set a floor.
  const shortest = Math.min(...loops.map(({ cycles }) => cycles));
  // Starting and leaving a loop adds a part of a cycle to each turn.
  const overhead = Math.max(0.4, (shortest % 1) + 0.1);
  // A later stage may take its own whole cycles for each block.
  const explains = (width: number, alignment: number, bubble: number) =>
    loops.every(({ offset, length, cycles, noise }) => {
      const blocks = fetchBlocks(length, offset, width, alignment);
      const fetch = blocks.length + bubble;
      const later = sum(blocks.map((block) => Math.ceil(block * nop))) + (isInOrder(sheet) ? 1 : 0);
      return (
        cycles + noise >= fetch - 0.05 &&
        cycles - noise <= Math.max(fetch, later, shortest) + overhead
      );
    });
  const alignments = [1, 2, 4, 8, 16, 32].filter((alignment) => alignment <= line);
  const possible = WIDTHS.filter(
    (width) =>
      width >= low &&
      alignments.some((alignment) =>
        [0, 1, 2, 3, 4, 5, 6].some((bubble) => explains(width, alignment, bubble)),
      ),
  );
  // Replays can slow a loop down by as little as a further block would.
  const reading = possible.length > 0 && !mayReplay(sheet) ? rangeOf(possible) : atLeast(low);
  const evidence =
    reading.high === null
      ? `${reading.low} instructions a cycle are fetched; a later stage or the end of a line hides any more`
      : `a loop takes a cycle more for each ${reading.high} instructions`;
  sheet.set('core.fetchWidth', reading, evidence, curve);
}

/** The least rate that a burst shows: any other limit only slows it down. */
function burstRate([short, ...longer]: Point[]): number {
  const rates = longer.map(
    ({ x, cycles, noise }) =>
      (x - short.x) / (cycles - short.cycles + 1 + Math.hypot(short.noise, noise)),
  );
  return Math.ceil(0.92 * Math.max(0, ...rates.filter((rate) => rate <= WIDEST)));
}

function readIssue(times: Times, sheet: Sheet, sustained: number): void {
  if (!isOutOfOrder(sheet)) return;
  // Users that are woken early spend part of the burst under the stall.
  const low = Math.max(sustained, mayReplay(sheet) ? 0 : burstRate(times.family('issue')));
  sheet.set(
    'core.issueWidth',
    atLeast(low),
    `instructions that wake together issue at ${low} a cycle or more`,
  );
}

/** Dispatch is the narrowest stage where no other is. */
function readDispatch(times: Times, sheet: Sheet, rate: number, areUnitsFree: boolean): void {
  const width = wholeRate(rate);
  // Replays change the time of the divisions that the other two bursts stand beside.
  const bursts = mayReplay(sheet) ? ['dispatch'] : ['dispatch', 'resume', 'lead'];
  const low = Math.max(width, ...bursts.map((family) => burstRate(times.family(family))));
  const isWider = (key: string) => (sheet.get(key).low ?? 0) > width;
  const isBackEndWider =
    isWider('core.commitWidth') && (isInOrder(sheet) || isWider('core.issueWidth'));
  const keptUp = `${figure(rate)} instructions a cycle are kept up`;
  const isSteady = Math.abs(rate - width) < 0.06 * width;
  if (low > width) {
    const evidence = `${keptUp}, and ${low} in a burst`;
    sheet.set('core.dispatchWidth', atLeast(low), evidence);
    const fetch = sheet.get('core.fetchWidth');
    if (isSteady && areUnitsFree && isBackEndWider && fetch.low === width && fetch.value === null) {
      sheet.set('core.fetchWidth', { ...fetch, value: width }, evidence, {
        name: 'short loops',
        axis: 'x',
      });
    }
  } else if (!isSteady || !areUnitsFree) {
    sheet.set(
      'core.dispatchWidth',
      atLeast(low),
      `${keptUp}; the units may be what allows no more`,
    );
  } else if (
    isBackEndWider &&
    // Aligned blocks of four leave a fetch of three no more than two a cycle.
    floorPowerOfTwo(sheet.get('core.fetchWidth').low ?? 1) > width
  ) {
    sheet.set('core.dispatchWidth', exactly(width), `${keptUp}, and every other stage is wider`);
  } else {
    const evidence = `${keptUp}, and no more in a burst; another stage that narrow would look the same`;
    sheet.set('core.dispatchWidth', { value: width, low, high: null }, evidence);
  }
}

export function readWidths(times: Times, sheet: Sheet, areUnitsFree: boolean): void {
  const rate = sustainedRate(times);
  if (rate === 0) return;
  const low = wholeRate(rate);
  sheet.observe('sustained width', rate, 'instructions a cycle');
  readFetch(times, sheet, low);
  readCommit(times, sheet, low);
  readIssue(times, sheet, low);
  readDispatch(times, sheet, rate, areUnitsFree);
}
