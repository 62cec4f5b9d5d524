import { sum } from '../../analysis/compare/statistics.ts';
import { groupBy } from '../../analysis/vocabulary/collections.ts';
import { InputError } from '../../analysis/vocabulary/errors.ts';
import type { Counters, Histograms, Segment } from '../../analysis/vocabulary/run.ts';
import { counted, listOf } from '../../analysis/vocabulary/wording.ts';
import { type Found, found, type Reading } from './format.ts';
import type { Measured } from './mapping.ts';
import { sumCounters, sumHistograms, sumRaw } from './sums.ts';

/** One core in one dump, in the vocabulary's terms. */
export interface CoreSample extends Measured {
  core: number;
  /** What the file calls the core, where that is more than its number. */
  label?: string;
  histograms?: Histograms;
  /** It runs the program only to get ahead, with no timing model to speak of. */
  isFastForward?: boolean;
}

export interface Dump {
  /** From 1. */
  number: number;
  /** Of all cores, under the file's own names. */
  raw: Counters;
  cores: CoreSample[];
}

/** The dumps that add up to the whole measured time, and a phrase that says why. */
export interface Choice {
  dumps: Dump[];
  reason: string;
}

function sumOf(values: (number | null)[]): number | null {
  const known = values.filter((value) => value !== null);
  return known.length > 0 ? sum(known) : null;
}

/** Of dumps that count from the same moment, the last contains the others. */
export function lastOfEachStart(dumps: Dump[], startOf: (dump: Dump) => number): Dump[] {
  return [...new Map(dumps.map((dump) => [startOf(dump), dump])).values()];
}

/** All of some dumps that do not overlap, but the first `warmUps`. */
export function afterWarmUp(windows: Dump[], warmUps: number): Choice {
  if (windows.length === 1) return { dumps: windows, reason: 'it contains the earlier ones' };
  const reason = warmUps > 0 ? 'what comes before is the warm-up' : 'each counts from zero';
  return { dumps: windows.slice(warmUps), reason };
}

function chosenDump(dumps: Dump[], number: number): Choice {
  const dump = dumps.find((candidate) => candidate.number === number);
  if (dump) return { dumps: [dump], reason: 'as asked' };
  const has = counted(dumps.length, 'complete dump');
  throw new InputError(`it has ${has}, so --dump ${number} names none. Dumps count from 1.`);
}

/** The samples of the wanted core, or of the one that committed most. */
function chosenCore(dumps: Dump[], wanted?: number): CoreSample[] {
  const byCore = groupBy(
    dumps.flatMap((dump) => dump.cores),
    (sample) => sample.core,
  );
  if (wanted !== undefined) {
    const samples = byCore.get(wanted);
    if (samples) return samples;
    throw new InputError(`it has no core ${wanted}; its cores are ${listOf([...byCore.keys()])}.`);
  }
  const committed = (samples: CoreSample[]): number =>
    sumOf(samples.map((sample) => sample.instructions)) ?? 0;
  const ranked = [...byCore.values()].sort((a, b) => committed(b) - committed(a));
  const timed = ranked.find((samples) => !samples[0].isFastForward && committed(samples) > 0);
  return timed ?? ranked[0] ?? [];
}

/** With several dumps, the chosen core's segments also hold each dump's raw counters. */
function segmentsOf(dumps: Dump[], chosen?: number): Segment[] {
  return dumps.flatMap(({ number, raw, cores }) =>
    cores.map(({ core, cycles, instructions, counters }) => ({
      core,
      dump: number,
      cycles,
      instructions,
      counters: dumps.length > 1 && core === chosen ? { ...raw, ...counters } : counters,
    })),
  );
}

/** The benchmark that a file's dumps describe, with a note of which dumps and core were taken. */
export function combineDumps(reading: Reading, dumps: Dump[], whole?: Choice): Found {
  const choice =
    reading.dump === undefined
      ? (whole ?? { dumps, reason: 'each counts from zero' })
      : chosenDump(dumps, reading.dump);
  const samples = chosenCore(choice.dumps, reading.core);
  if (dumps.length > 1) {
    const numbers = listOf(choice.dumps.map((dump) => dump.number));
    const taken = choice.dumps.length > 1 ? `the sum of dumps ${numbers}` : `dump ${numbers}`;
    reading.note(`Took ${taken} of ${dumps.length} (${choice.reason}); --dump chooses one.`);
  }
  if (reading.core === undefined && choice.dumps.some((dump) => dump.cores.length > 1)) {
    const [{ core, label }] = samples;
    const name = label ? `core ${core} (${label})` : `core ${core}`;
    reading.note(`Took ${name}, which committed most; --core chooses another.`);
  }
  return found({
    cycles: sumOf(samples.map((sample) => sample.cycles)),
    instructions: sumOf(samples.map((sample) => sample.instructions)),
    segments: segmentsOf(dumps, samples[0]?.core),
    // Last, and in place: copying thousands of counters costs as much as parsing them.
    counters: Object.assign(
      sumRaw(choice.dumps.map((dump) => dump.raw)),
      sumCounters(samples.map((sample) => sample.counters)),
    ),
    histograms: sumHistograms(samples.map((sample) => sample.histograms ?? {})),
  });
}

const MAX_REPEATS = 64;

/** A name that is printed again within a dump becomes `name#2`, `name#3` and so on. */
export function unusedName(raw: Counters, name: string): string {
  let unused = name;
  for (let n = 2; n <= MAX_REPEATS && Object.hasOwn(raw, unused); n++) unused = `${name}#${n}`;
  return unused;
}
