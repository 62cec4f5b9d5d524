import { relativeChange, sum } from '../../compare/statistics.ts';
import { figure, movement } from '../../compare/words.ts';
import { topOf } from '../../mlp/histogram.ts';
import { difference, known, onBothSides, type Side, type Sides } from '../../vocabulary/sides.ts';
import type { Case } from '../case.ts';
import type { Grade, Reading, Signal, Suspect } from '../signal.ts';

/* The ways in which a quantity can change. Quantities are formulas over counters. */

export const perThousand = (rate: number): string => figure(1000 * rate);

/** Two counts of random events differ by chance by about the root of their sum. */
const STANDARD_DEVIATIONS = 3;
/** A rate that changes by this share, or more, has surely changed. */
const CLEAR_CHANGE = 0.4;

interface Latency {
  what: string;
  /** The cycles, summed over the events. */
  total: string;
  events: string;
  /** How far single events scatter, as a share of the latency. */
  scatter?: number;
  grade?: Grade;
}

/** The time that each event takes. */
export function latency(
  suspect: Suspect,
  { what, total, events, scatter = 0, grade = 'property' }: Latency,
): Signal {
  const read = (benchmark: Case): Reading | null => {
    const each = benchmark.both(`(${total}) / (${events})`);
    const counts = benchmark.both(events);
    if (!each || !counts) return null;
    const fewer = Math.min(counts.reference, counts.candidate);
    const change = Math.abs(relativeChange(each.reference, each.candidate));
    if (change <= 0.01 + (STANDARD_DEVIATIONS * scatter) / Math.sqrt(fewer)) return null;
    const rate =
      (grade === 'property' ? Math.max(counts.reference, counts.candidate) : fewer) /
      benchmark.pair.reference.instructions;
    return {
      reach: difference(each) * rate,
      strength: grade === 'property' ? 1 : Math.min(1, change / CLEAR_CHANGE),
      text: () => `${what} ${movement(each)} cycles`,
    };
  };
  return { ...suspect, grade, read };
}

/** Reads `excess` more events per instruction, of which there were `rates`, each costing `penalty` cycles. */
export function eventReading(
  benchmark: Case,
  rates: Sides<number>,
  excess: number,
  penalty: number,
  text: () => string,
): Reading | null {
  const { instructions } = benchmark.pair.reference;
  const chance =
    STANDARD_DEVIATIONS * Math.sqrt((rates.reference + rates.candidate) / instructions);
  if (!excess) return null;
  const couldBeChance = Math.abs(excess) <= chance;
  const change = Math.abs(excess) / Math.max(rates.reference, rates.candidate);
  return {
    reach: excess * penalty,
    strength: Math.min(couldBeChance ? 0.5 : 1, change / CLEAR_CHANGE),
    couldBeChance,
    text,
  };
}

interface Events {
  what: string;
  count: string;
  /** The most cycles that one can cost. */
  penalty: string;
  /** The share by which other changes can move the count. */
  slack?: number;
}

/** How often something costly happens. */
export function events(suspect: Suspect, { what, count, penalty, slack = 0 }: Events): Signal {
  const read = (benchmark: Case): Reading | null => {
    const rates = benchmark.perInstruction(count);
    if (!rates || Math.abs(relativeChange(rates.reference, rates.candidate)) < slack) return null;
    const text = (): string => `${what} per 1,000 instructions ${movement(rates, perThousand)}`;
    return eventReading(benchmark, rates, difference(rates), benchmark.larger(penalty) ?? 0, text);
  };
  return { ...suspect, grade: 'rate', read };
}

/** Cycles spent waiting for something. A wait says much only when it comes from almost nothing. */
export function waiting(
  suspect: Suspect,
  what: string,
  cycles: string,
  grade: Grade = 'wait',
): Signal {
  const read = (benchmark: Case): Reading | null => {
    const waits = benchmark.perInstruction(cycles);
    if (!waits || difference(waits) === 0) return null;
    return {
      reach: difference(waits),
      strength: relativeChange(waits.reference, waits.candidate) ** 2,
      text: () => `cycles of ${what} per 1,000 instructions ${movement(waits, perThousand)}`,
    };
  };
  return { ...suspect, grade, read };
}

/** A limit that is lower on one side. */
export interface Ceiling {
  lower: Side;
  tops: Sides<number>;
}

export const otherSide = (side: Side): Side => (side === 'reference' ? 'candidate' : 'reference');
/** The sign of the gap that results where this side is the slower. */
export const signOf = (slower: Side): number => (slower === 'candidate' ? 1 : -1);

export function lowerTop(suite: Case, histogram: string): Ceiling | null {
  const histograms = suite.histogram(histogram);
  const tops = histograms && known(onBothSides(histograms, topOf));
  if (!tops?.reference || !tops.candidate || difference(tops) === 0) return null;
  return { lower: difference(tops) < 0 ? 'candidate' : 'reference', tops };
}

/** Under a limit, what would have gone beyond it piles up at it. A side that merely does less has no pile. */
export function pileUp(suite: Case, histogram: string): Ceiling | null {
  const ceiling = lowerTop(suite, histogram);
  const histograms = suite.histogram(histogram);
  if (!ceiling || !histograms) return null;
  const top = ceiling.tops[ceiling.lower];
  const atOrAbove = sum(histograms[otherSide(ceiling.lower)].slice(top));
  return histograms[ceiling.lower][top] >= 0.7 * atOrAbove ? ceiling : null;
}

/** How many of something can happen in a cycle. It costs the cycles that the other side's bursts would need. */
export function throughput(
  suspect: Suspect,
  what: string,
  histogram: string,
  { lower, tops }: Ceiling,
): Signal {
  const read = (benchmark: Case): Reading | null => {
    const { histograms, instructions } = benchmark.pair[otherSide(lower)];
    const extra = (histograms[histogram] ?? []).map(
      (cycles, count) => cycles * Math.max(0, Math.ceil(count / tops[lower]) - 1),
    );
    const reach = (signOf(lower) * sum(extra)) / instructions;
    return reach === 0 ? null : { reach, strength: 1, text: () => `${what} ${movement(tops)}` };
  };
  return { ...suspect, grade: 'property', read };
}
