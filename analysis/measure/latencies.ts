import { InputError, suggestion } from '../vocabulary/errors.ts';
import { RUN_LENGTH } from './protocol.ts';
import { isInOrder, LONGEST_REPLAY, loneLatency, mayReplay } from './scheduler.ts';
import {
  around,
  between,
  exactly,
  figure,
  inCycles,
  type Reading,
  type Sheet,
  UNDECIDED,
} from './sheet.ts';
import { type Equation, type Highs, solve, type Unknown } from './solver.ts';
import { type Time, type Times, wholeRange } from './times.ts';

/** What is taken for granted about latencies and delays, in cycles. */
export interface Priors {
  leastLatency: number;
  leastDelay: number;
  /** By parameter key. */
  known: Record<string, number>;
}

export const DEFAULT_PRIORS: Priors = { leastLatency: 1, leastDelay: 0, known: {} };

const ALU = 'units.alu.latency';
const MOST_CYCLES = 1e6;
/** A chain of one class has one unknown, which a pair that fits no integers must not move. */
const OWN_CHAIN_WEIGHT = 100;

const latencyKey = (unit: string): string =>
  unit === 'load' ? 'l1d.latency' : `units.${unit}.latency`;
const isDelay = (key: string): boolean => key.startsWith('bypass.');

interface Chain extends Equation {
  name: string;
  /** Of one turn through its classes. */
  time: Time;
  /** Whether it ran no slower than independent instructions do, and so shows only a limit. */
  isStarved: boolean;
  /** What one alone takes, where that is less because a chain's users are replayed. */
  lone?: Time;
}

/** A class has no delay to itself: that is part of its latency. */
function chainOf(name: string, step: Time, floor: number): Chain {
  const units = name.split('-');
  const terms = units.flatMap((unit, i) => {
    const next = units[(i + 1) % units.length];
    return next === unit ? [latencyKey(unit)] : [latencyKey(unit), `bypass.${unit}.${next}`];
  });
  const time = { cycles: step.cycles * units.length, noise: step.noise * units.length };
  const [low, high] = wholeRange(time);
  const isStarved = floor > 1.05 + step.noise && step.cycles <= 1.05 * floor + step.noise;
  const weight = units.length === 1 ? OWN_CHAIN_WEIGHT : 1;
  return { name, time, isStarved, terms, low: isStarved ? 0 : low, high, weight };
}

/** The cycles of each link. No more than the whole of the shorter run allows, if the longer was disturbed. */
function linkOf(times: Times, chain: string): Time | undefined {
  const slope = times.slope(chain);
  const short = times.each(`${chain}.${RUN_LENGTH}`, RUN_LENGTH);
  if (!slope || !short || slope.cycles - slope.noise <= short.cycles + short.noise) return slope;
  return { ...short, cycles: short.cycles - (times.each('lone.alu', RUN_LENGTH)?.cycles ?? 0) };
}

/** A replaying scheduler wakes a division's users as if it were this. */
const EXPECTED_AS: Record<string, string> = { div: 'mul', fdiv: 'fmul' };

/** A division's own latency shows when it has no user, unless it is shorter than a replay. */
function allowForReplay(chain: Chain, times: Times): Chain {
  const lone = loneLatency(times, chain.name);
  const expected = times.slope(`chain.${EXPECTED_AS[chain.name]}`)?.cycles;
  if (!lone || expected === undefined) return chain;
  const isShort = lone.cycles > expected && lone.cycles <= expected + LONGEST_REPLAY;
  const low = Math.min(chain.low, isShort ? Math.round(expected) : wholeRange(lone)[0]);
  return low < chain.low ? { ...chain, low, lone } : chain;
}

function unknownsOf(chains: Chain[], priors: Priors): Unknown[] {
  const names = [...new Set(chains.flatMap(({ terms }) => terms))];
  for (const key of Object.keys(priors.known)) {
    if (names.includes(key)) continue;
    throw new InputError(
      `No chain on this target holds ${key}, so it cannot be assumed.${suggestion(key, names)}`,
    );
  }
  // An ALU takes one cycle unless its chain says otherwise.
  const isAluQuick = chains.some(({ name, low, high }) => name === 'alu' && low === 1 && high >= 1);
  const known: Record<string, number> = { ...(isAluQuick && { [ALU]: 1 }), ...priors.known };
  return names.map((name) => ({
    name,
    low: known[name] ?? (isDelay(name) ? priors.leastDelay : priors.leastLatency),
    high: known[name] ?? MOST_CYCLES,
    isDelay: isDelay(name),
  }));
}

function describe({ name, time, isStarved, lone }: Chain): string {
  const limit = isStarved ? ', no more than independent instructions' : '';
  const alone = lone ? `, and one with no user to replay ${figure(lone.cycles)}` : '';
  return `a chain of ${name} takes ${figure(time.cycles)} a turn${limit}${alone}`;
}

function latencyOf(chain: Chain, range: [number, number], solved: number): Reading {
  const [low, high] = range;
  if (chain.isStarved) return between(low, high);
  if (chain.lone) {
    return { value: Math.min(high, Math.max(low, Math.round(chain.lone.cycles))), low, high };
  }
  return around(chain.terms.length === 1 ? chain.time.cycles : solved, range);
}

/** Execution latencies, load to use, and the wake-up delays between classes. */
export function readLatencies(times: Times, sheet: Sheet, highs: Highs, priors: Priors): void {
  const nop = times.slope('rate.nop')?.cycles ?? 1;
  // Out of order, a small load queue lets loads through no faster in a chain than apart.
  const load = isInOrder(sheet) ? 0 : (times.slope('rate.load')?.cycles ?? 0);
  const floorOf = (units: string[]) =>
    Math.max(nop, units.includes('load') ? load / units.length : 0);
  const chains = times
    .variants('chain')
    .flatMap((name) => {
      const step = linkOf(times, `chain.${name}`);
      return step ? [chainOf(name, step, floorOf(name.split('-')))] : [];
    })
    .map((chain) => (mayReplay(sheet) ? allowForReplay(chain, times) : chain));
  const unknowns = unknownsOf(chains, priors);
  if (chains.length === 0) return;
  const points = chains.map(({ name, time }) => ({ x: name, y: time.cycles }));
  const curve = sheet.plot('dependence chains', 'classes in the chain', 'cycles a turn', points);
  const { ranges, values, residuals } = solve(highs, unknowns, chains);
  for (const [key, range] of ranges) {
    const holding = chains.filter(({ terms }) => terms.includes(key));
    const [shortest] = holding.toSorted((a, b) => a.terms.length - b.terms.length);
    const unmet = holding.find((chain) => residuals[chains.indexOf(chain)] > 0);
    if (key in priors.known) {
      sheet.set(key, between(...range), `assumed; ${describe(shortest)}`, curve);
    } else if (!isDelay(key)) {
      sheet.set(key, latencyOf(shortest, range, values.get(key) ?? 0), describe(shortest), curve);
    } else if (unmet) {
      sheet.set(key, UNDECIDED, `${describe(unmet)}, which no whole delays explain`, curve);
    } else {
      const open = range[0] < range[1] ? '; which way a delay lies does not show' : '';
      // Pairing rules and replays lengthen a chain as a delay would.
      const low =
        isInOrder(sheet) || mayReplay(sheet)
          ? Math.min(range[0], Math.max(0, priors.leastDelay))
          : range[0];
      sheet.set(key, { ...between(...range), low }, `${describe(shortest)}${open}`, curve);
    }
  }
}

/** How a division's time follows its operands. */
export function readDivision(times: Times, sheet: Sheet): void {
  const longest = linkOf(times, 'chain.div');
  const sizes = times.variants('divide').map(Number);
  const xlen = Math.max(...sizes);
  const zero = linkOf(times, 'divide.0.0');
  const noQuotient = linkOf(times, `divide.${xlen}.0`);
  if (!longest || !zero || !noQuotient) return;
  const points = sizes
    .toSorted((a, b) => a - b)
    .map((bits) => ({ x: bits, y: (linkOf(times, `divide.${bits}.${bits}`) ?? longest).cycles }));
  const curve = sheet.plot('division', 'bits of the quotient', 'cycles', points);
  const isQuicker = (time: Time) =>
    time.cycles < longest.cycles - 0.75 - time.noise - longest.noise;
  const evidence =
    `dividing 0 takes ${inCycles(zero.cycles)}; a ${xlen}-bit dividend takes ` +
    `${figure(noQuotient.cycles)} with no quotient and ${figure(longest.cycles)} with a long one`;
  const early = isQuicker(noQuotient) ? 'quotient' : 'dividend';
  sheet.set('units.div.earlyExit', exactly(isQuicker(zero) ? early : 'none'), evidence, curve);
  if (!isQuicker(zero)) return;
  const isStarved = zero.cycles <= 1.05 * (times.slope('rate.nop')?.cycles ?? 1) + zero.noise;
  const range = wholeRange(zero);
  const reading = isStarved || mayReplay(sheet) ? between(1, range[1]) : around(zero.cycles, range);
  sheet.set('units.div.minLatency', reading, `dividing 0 takes ${inCycles(zero.cycles)}`, curve);
}
