import {
  type MeasuredSlice,
  type Slice,
  type Trial,
  weightedCpi,
} from '../../analysis/vocabulary/sampling.ts';
import type { Parameters } from '../parameters/schema.ts';
import type { SimulationOptions } from '../simulation.ts';
import type { Player } from './player.ts';
import { type Measurement, SliceRecorder } from './slice-recorder.ts';

/** The lengths that are tried, in turn. */
export const WARM_UPS = [16e3, 32e3, 64e3, 128e3, 256e3, 512e3, 1e6, 2e6, 4e6, 8e6, 16e6];
/** Most searches end by this length. */
const USUAL_LONGEST = 512e3;
/** A CPI that moves by less than this has stopped changing. */
const TOLERANCE = 0.01;
const WIDEST_TOLERANCE = 0.1;
/** The share of a benchmark's cycles by which all its slices together may be off, in equal parts. */
const ERROR_BUDGET = 0.02;
/** A trial times this share of its slice: the start, which feels the cold most. */
const TRIAL_SHARE = 0.25;

/** Warming with an instruction costs about this share of timing it. */
const WARMING_COST = 0.3;

export interface TimedSlice extends Measurement {
  slice: MeasuredSlice;
}

const linesRead = ({ counters }: Measurement): number =>
  counters['memory.accesses'] + counters['memory.prefetches'];

/**
 * Two warm-ups that are both far too short give the same CPI too. So misses to memory must either
 * be too few to matter, or come although the warm-up has filled the last cache.
 */
function mayBeCold(
  p: Parameters,
  warmUp: Measurement,
  trial: Measurement,
  tolerance: number,
): boolean {
  const last = (['l3', 'l2'] as const).find((cache) => p[`${cache}.size`] > 0) ?? 'l1d';
  const isFull = linesRead(warmUp) >= p[`${last}.size`] / p[`${last}.lineSize`];
  return !isFull && trial.counters['memory.cycles'] > tolerance * trial.cycles;
}

/**
 * Times a slice after ever longer warm-ups, until its CPI stops changing. `allowance` is its part of
 * the error budget.
 */
function timeSlice(
  player: Player,
  options: SimulationOptions,
  slice: Slice,
  allowance: number,
  warmUps: number[],
): TimedSlice {
  const { start, end } = slice;
  const tolerance = Math.min(WIDEST_TOLERANCE, Math.max(TOLERANCE, allowance / slice.weight));
  const starts = [...new Set(warmUps.map((length) => Math.max(0, start - length)))];
  const longest = start - starts[starts.length - 1];
  player.waymarks.prepare(start - longest, 2 * longest);
  player.waymarks.prepare(start - Math.min(longest, USUAL_LONGEST), USUAL_LONGEST);
  const trials: Trial[] = [];
  let measurement: Measurement | null = null;
  while (measurement === null) {
    const from = starts[trials.length];
    const judge = (warmUp: Measurement, trial: Measurement): boolean => {
      const cpi = trial.cycles / trial.instructions;
      const before = trials.at(-1)?.cpi ?? Infinity;
      trials.push({ warmUp: start - from, cpi });
      const hasSettled = Math.abs(cpi - before) <= tolerance * cpi;
      return (
        trials.length === starts.length ||
        (hasSettled && !mayBeCold(options.parameters, warmUp, trial, tolerance))
      );
    };
    player.waymarks.seek(from);
    measurement = new SliceRecorder(
      player,
      options,
      [start, start + Math.ceil(TRIAL_SHARE * (end - start)), end],
      judge,
    ).measure();
  }
  const cpi = measurement.cycles / measurement.instructions;
  const { warmUp } = trials[trials.length - 1];
  return { ...measurement, slice: { ...slice, cpi, warmUp, trials } };
}

/** Gives each slice of a benchmark the shortest warm-up from which on it keeps to its allowance. */
function shortenWarmUps(timed: TimedSlice[]): TimedSlice[] {
  const allowance = (ERROR_BUDGET / timed.length) * weightedCpi(timed.map(({ slice }) => slice));
  return timed.map(({ slice, ...measurement }) => {
    const { trials, weight } = slice;
    const settled = trials[trials.length - 1].cpi;
    const lastOff = trials.findLastIndex(({ cpi }) => weight * Math.abs(cpi - settled) > allowance);
    return { ...measurement, slice: { ...slice, warmUp: trials[lastOff + 1].warmUp } };
  });
}

/** The work of a slice's search, in instructions on the engine itself. */
function costOf({ slice: { start, end, trials } }: TimedSlice): number {
  const each = trials.map(({ warmUp }) => WARMING_COST * warmUp + TRIAL_SHARE * (end - start));
  return each.reduce((sum, cost) => sum + cost, end - start);
}

/** The slices that are left look like costing more than running the program in full. */
export class NotWorthwhile extends Error {}

/**
 * Times the slices of one benchmark, and leaves the player anywhere. `fullCost` is the instructions
 * of a run that could be made in its place.
 */
export function timeSlices(
  player: Player,
  options: SimulationOptions,
  slices: Slice[],
  warmUps: number[],
  fullCost = Infinity,
): TimedSlice[] {
  const timed: TimedSlice[] = [];
  let spent = 0;
  for (const slice of slices) {
    if ((spent / timed.length) * (slices.length - timed.length) > fullCost) {
      throw new NotWorthwhile();
    }
    timed.push(timeSlice(player, options, slice, ERROR_BUDGET / slices.length, warmUps));
    spent += costOf(timed[timed.length - 1]);
  }
  return shortenWarmUps(timed);
}
