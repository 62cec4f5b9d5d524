import { mean } from '../compare/statistics.ts';
import { MIXES, PAIR_INSTRUCTIONS } from './protocol.ts';
import { isInOrder, isOutOfOrder, mayReplay } from './scheduler.ts';
import { atLeast, exactly, figure, inCycles, type Sheet } from './sheet.ts';
import type { Times } from './times.ts';
import { stepOf, sustainedRate, wholeRate } from './widths.ts';

const UNITS = ['alu', 'mul', 'div', 'fadd', 'fmul', 'fdiv', 'fmisc', 'load', 'store'];
/** The cycles that an instruction spends in the window beyond its latency, at most. */
const RESIDENCE = 10;
/** The registers that the probes of throughput write in turn. */
const DESTINATIONS = 17;
const MOST_UNITS = 4;

const canBePipelined = (unit: string): boolean => !['alu', 'load', 'store'].includes(unit);

const isNear = (value: number, whole: number, share = 0.04): boolean =>
  Math.abs(value - whole) <= share * whole;

/** The most that can be in flight for certain, of instructions of this class. */
function windowFor(sheet: Sheet, unit: string): number {
  const lowOf = (key: string) => sheet.get(key).low ?? 0;
  const own = { load: lowOf('core.loadQueueSize'), store: lowOf('core.storeQueueSize') }[unit];
  const registers = isInOrder(sheet) ? DESTINATIONS : lowOf('core.intRegisters') - 32;
  return Math.min(
    lowOf('core.robSize'),
    own ?? Number.POSITIVE_INFINITY,
    unit === 'store' ? Number.POSITIVE_INFINITY : registers,
  );
}

/** The mix that shows whether a class has units of its own, or issues to those of the first. */
const SHARED_IN: Record<string, keyof typeof MIXES> = {
  fmul: 'floats',
  fmisc: 'floats',
  store: 'memory',
};

function mayShareUnits(times: Times, unit: string, width: number): boolean {
  const mix = SHARED_IN[unit];
  if (!mix) return false;
  const steps = MIXES[mix].map((name) => times.slope(`rate.${name}`)?.cycles ?? 0);
  // The units of a class that keeps up with the whole core may be any number.
  const apart = mean(steps.map((step) => (step * width < 1.05 ? 0 : step)));
  return (times.slope(`mixed.${mix}`)?.cycles ?? apart) > 0.9 * apart;
}

function readUnit(times: Times, sheet: Sheet, unit: string, width: number): void {
  const step = stepOf(times, `rate.${unit}`);
  // Faster than the whole core: the shorter of the two runs was disturbed.
  if (!step || step * width < 0.9) return;
  const rate = 1 / step;
  const curve = { name: 'throughput' };
  const key = `units.${unit}`;
  const chain = times.slope(`chain.${unit}`)?.cycles ?? 1;
  // Replays can make a chain much slower than its links.
  const own = sheet.number(`${key}.latency`) ?? chain;
  const latency = chain > 1.1 * own ? own : chain;
  const evidence = `independent ones take ${inCycles(step)} each`;
  if (mayShareUnits(times, unit, width) || (isInOrder(sheet) && SHARED_IN[unit] === 'floats')) {
    sheet.set(`${key}.count`, atLeast(1), `${evidence}, perhaps in another class's units`, curve);
    return;
  }
  const busy = rate * latency;
  if (
    canBePipelined(unit) &&
    rate < 0.95 * Math.min(1, width) &&
    Math.round(busy) <= MOST_UNITS &&
    isNear(busy, Math.round(busy), rate > 0.7 ? 0.015 : 0.04)
  ) {
    // A unit that stops everything else, or a narrow stage, may be what lets no more through.
    if ((isInOrder(sheet) && Math.round(busy) === 1) || rate > 0.7) {
      const value = Math.round(busy);
      sheet.set(
        `${key}.count`,
        { value, low: 1, high: null },
        `${evidence}: ${value} at a time`,
        curve,
      );
      return;
    }
    sheet.set(
      `${key}.count`,
      exactly(Math.round(busy)),
      `${evidence}, against a latency of ${figure(latency)}`,
      curve,
    );
    sheet.set(`${key}.pipelined`, exactly(false), evidence, curve);
    return;
  }
  const count = wholeRate(rate);
  const mayBeMany = canBePipelined(unit) && latency > 1.5 && busy < MOST_UNITS + 0.5;
  const isLimit = isNear(rate, count) && count < width - 0.2;
  const isRoomy = isInOrder(sheet) || rate * (latency + RESIDENCE) <= windowFor(sheet, unit);
  if (canBePipelined(unit) && busy > MOST_UNITS + 0.5) {
    sheet.set(`${key}.pipelined`, exactly(true), evidence, curve);
  }
  if (!isLimit) {
    sheet.set(
      `${key}.count`,
      atLeast(count),
      `${evidence}, which may be all that the core lets through`,
      curve,
    );
  } else if (mayBeMany || !isRoomy || isInOrder(sheet)) {
    sheet.set(`${key}.count`, { value: count, low: count, high: null }, evidence, curve);
  } else sheet.set(`${key}.count`, exactly(count), evidence, curve);
}

/** Replays slow a run down, and make a division's latency and the sharing of units look other than they are. */
function allowForReplay(sheet: Sheet, unit: string): void {
  const reading = sheet.parameters[`units.${unit}.count`];
  if (!reading) return;
  reading.high = null;
  if (canBePipelined(unit)) reading.low = 1;
}

/** In order: do additions go on while a division runs? */
function readBlockingDivider(times: Times, sheet: Sheet): void {
  const mixed = times.each('pair.div-alu-alu-alu', PAIR_INSTRUCTIONS / 8);
  const [division, alu] = [times.slope('chain.div'), times.slope('rate.alu')];
  if (!mixed || !division || !alu) return;
  const additions = 7 * alu.cycles;
  const together = Math.max(division.cycles, additions + alu.cycles);
  const apart = division.cycles + additions - alu.cycles;
  if (apart - together < 1.5 + 2 * mixed.noise) return;
  const evidence = `a division and seven additions take ${inCycles(mixed.cycles)}, and the division ${figure(division.cycles)}`;
  const blocks = mixed.cycles > (together + apart) / 2;
  // Additions that a narrow fetch has queued up take less time than in a long run.
  if (!blocks && mixed.cycles > together + 0.75 + mixed.noise) return;
  sheet.set('units.div.blocking', exactly(blocks), evidence);
}

/** A unit whose independent instructions overlap does not stop the pipeline. */
export function readBlockingUnits(times: Times, sheet: Sheet): void {
  if (!isInOrder(sheet)) return;
  readBlockingDivider(times, sheet);
  for (const unit of ['load', 'mul', 'div', 'fadd', 'fmul', 'fdiv', 'fmisc']) {
    const [free, chain] = ['rate', 'chain'].map((family) => times.slope(`${family}.${unit}`));
    if (!free || !chain || chain.cycles < 1.5) continue;
    if (free.cycles + free.noise + chain.noise < 0.8 * chain.cycles) {
      sheet.set(`units.${unit}.blocking`, exactly(false), 'independent ones overlap');
    } else if (unit === 'load') {
      sheet.set('units.load.blocking', exactly(true), 'independent loads that hit do not overlap');
    }
  }
}

/** Whether a mixed run kept up the core's best rate with none of its units at their limit. */
export function areUnitsFree(times: Times): boolean {
  const width = sustainedRate(times);
  return Object.entries(MIXES).some(([name, mix]) => {
    const step = times.slope(`mixed.${name}`)?.cycles ?? Number.POSITIVE_INFINITY;
    const load = (units: string[]) =>
      mix.filter((unit) => units.includes(unit)).length / mix.length / step;
    const hasRoom = (...units: string[]) =>
      load(units) * (times.slope(`rate.${units[0]}`)?.cycles ?? 0) < 0.95;
    return (
      step * width < 1.04 &&
      hasRoom('alu', 'branch') &&
      hasRoom('load', 'store') &&
      mix.every((unit) => hasRoom(unit))
    );
  });
}

/** Instructions that write one register run as a chain if each waits for the old value. */
function readFalseDependence(times: Times, sheet: Sheet): void {
  const waits = (unit: string): boolean | null => {
    const [same, free, chain] = ['rewrite', 'rate', 'chain'].map(
      (family) => times.slope(`${family}.${unit}`)?.cycles ?? 0,
    );
    return same > 0 && chain >= 1.5 * free ? same > (free + chain) / 2 : null;
  };
  const integer = waits('mul') ?? waits('load');
  const float = times.slope('chain.fmul') ? waits('fmul') : false;
  if (!isOutOfOrder(sheet) || integer === null) return;
  if (!integer && float === null) return;
  const kind = integer ? 'all' : float ? 'float' : 'none';
  const which = {
    all: 'instructions',
    float: 'only floating-point instructions',
    none: 'no instructions',
  }[kind];
  sheet.set(
    'core.falseDependence',
    exactly(kind),
    `${which} that write one register run as a chain`,
  );
}

/** How many units each class has, and whether they are pipelined. */
export function readUnits(times: Times, sheet: Sheet): void {
  const points = times
    .variants('rate')
    .map((unit) => ({ x: unit, y: times.slope(`rate.${unit}`)?.cycles ?? 0 }));
  sheet.plot('throughput', 'class', 'cycles for each independent instruction', points);
  const width = sustainedRate(times);
  for (const unit of UNITS) readUnit(times, sheet, unit, width);
  if (mayReplay(sheet)) for (const unit of UNITS) allowForReplay(sheet, unit);
  readFalseDependence(times, sheet);
}
