import type { MeasuredSlice, Slice, Trial } from '../../analysis/vocabulary/sampling.ts';
import type { Parameters } from '../parameters/schema.ts';
import type { SimulationOptions } from '../simulation.ts';
import type { Bookmark, Player } from './player.ts';
import { type Measurement, SliceRecorder } from './slice-recorder.ts';

/** The lengths that are tried, in turn. */
export const WARM_UPS = [16e3, 64e3, 256e3, 1e6, 4e6, 16e6];
/** A CPI that moves by less than this has stopped changing. */
const TOLERANCE = 0.01;
/** A light slice may move by more: by this share of the whole, up to ten times the tolerance. */
const TOLERANCE_OF_WHOLE = 0.001;
/** A trial times this share of its slice: the start, which feels the cold most. */
const TRIAL_SHARE = 0.25;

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

/** Times a slice after ever longer warm-ups, until its CPI stops changing. */
function timeSlice(
  player: Player,
  options: SimulationOptions,
  slice: Slice,
  starts: [sequence: number, bookmark: Bookmark][],
): TimedSlice {
  const { start, end } = slice;
  const tolerance = Math.min(
    10 * TOLERANCE,
    Math.max(TOLERANCE, TOLERANCE_OF_WHOLE / slice.weight),
  );
  const trials: Trial[] = [];
  let measurement: Measurement | null = null;
  while (measurement === null) {
    const [from, bookmark] = starts[trials.length];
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
    bookmark();
    measurement = new SliceRecorder(
      player,
      options,
      [start, start + Math.ceil(TRIAL_SHARE * (end - start)), end],
      judge,
    ).measure();
  }
  const settled = trials[trials.length - 1].cpi;
  const { warmUp } =
    trials[trials.findLastIndex(({ cpi }) => Math.abs(cpi - settled) > tolerance * settled) + 1];
  return {
    ...measurement,
    slice: { ...slice, cpi: measurement.cycles / measurement.instructions, warmUp, trials },
  };
}

/**
 * Times slices in one pass over the program, which leaves a bookmark wherever a warm-up may
 * begin, and then goes back. The results are in the order of the slices.
 */
export function timeSlices(
  player: Player,
  options: SimulationOptions,
  slices: Slice[],
  warmUps: number[],
): TimedSlice[] {
  const back = player.bookmark();
  const startsOf = ({ start }: Slice): number[] => [
    ...new Set(warmUps.map((length) => Math.max(0, start - length))),
  ];
  const stops = [...new Set(slices.flatMap(startsOf))].sort((a, b) => a - b);
  const bookmarks = new Map<number, Bookmark>();
  const timed = new Map<Slice, TimedSlice>();
  for (const stop of stops) {
    player.advanceTo(stop);
    const here = player.bookmark();
    bookmarks.set(stop, here);
    const due = slices.filter((slice) => startsOf(slice)[0] === stop);
    for (const slice of due) {
      const starts = startsOf(slice).map((from): [number, Bookmark] => [
        from,
        bookmarks.get(from) as Bookmark,
      ]);
      timed.set(slice, timeSlice(player, options, slice, starts));
    }
    if (due.length === 0) continue;
    here();
    const wanted = new Set(slices.filter((slice) => !timed.has(slice)).flatMap(startsOf));
    for (const from of bookmarks.keys()) if (!wanted.has(from)) bookmarks.delete(from);
  }
  back();
  return slices.map((slice) => timed.get(slice) as TimedSlice);
}
