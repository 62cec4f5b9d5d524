import { PAGE, TOTALS, turnsFor } from '../../analysis/measure/protocol.ts';
import { floorPowerOfTwo, KiB } from '../../analysis/vocabulary/bits.ts';
import type { Benchmark } from '../harness/harness.ts';
import { loop, repeat } from './assembly.ts';
import { type Fetches, fetchGroup } from './fetches.ts';
import { type ProbeGroup, type Subject, warmProbe } from './probe.ts';

const LONGEST_SPAN = 768 * KiB;
const MOST_TARGETS = 35;
/**
 * From the routine to a probe's target, in no set of the routine's. Each has its own, or else a
 * predictor would remember the last probe's jump and fetch the line too early. They go downwards,
 * where no prefetch of an earlier one lands.
 */
const targetOf = (index: number): number => 1216 + 256 * (MOST_TARGETS - 1 - index);
/** Room for the code of each probe. */
const PROBE_BYTES = 120;
const WAYS = [1, 2, 3, 4, 5, 6, 7, 8, 10, 12, 16];
/** Random replacement takes about so many passes to rid a set of eight ways of its old lines. */
const SETTLING_PASSES = 32;

/** Runs nothing but the target. */
const hit = (name: string, target: number): Fetches => ({
  name,
  target,
  first: target,
  stride: 0,
  others: 1,
  passes: [2, 2],
});

function conflict([others, stride]: number[], index: number): Fetches {
  const target = targetOf(index);
  return {
    name: `fetch-evict.${others}.${stride}`,
    target,
    first: target + stride,
    stride,
    others,
    passes: [Math.min(SETTLING_PASSES, 4 * others + 4), 2 * others + 12],
  };
}

/** As for data: is a line still there after others have crowded its set? */
function geometry(subject: Subject): ProbeGroup {
  const room = subject.codeBytes - MOST_TARGETS * PROBE_BYTES - targetOf(0) - 2 * KiB;
  const widest = (others: number) =>
    floorPowerOfTwo(Math.max(1, Math.min(LONGEST_SPAN, room)) / others);
  const narrower = (others: number) =>
    Array.from({ length: Math.max(0, Math.log2(widest(others) / 256)) }, (_, i) => [
      others,
      256 * 2 ** i,
    ]);
  const conflicts = [
    ...[
      ...WAYS.map((others) => [others, widest(others)]),
      // Where the number of sets has a factor of three, only such a stride stays in one.
      ...[1, 2, 4, 8].map((others) => [others, 3 * widest(3 * others)]),
    ].filter(([, stride]) => stride % 256 === 0),
    ...narrower(12),
    ...narrower(6).slice(0, 3),
    ...narrower(3).slice(0, 3),
    ...narrower(24).slice(-4),
  ];
  const hits = [0, 1].map((i) => hit(`fetch-hit.${i}`, targetOf(i)));
  return fetchGroup(subject, 'probe-fetch-geometry', [
    ...hits,
    ...conflicts.map((pair, i) => conflict(pair, i + hits.length)),
  ]);
}

/** Does running a block bring in the code some way below it, which has never run? */
function lineSize(subject: Subject): ProbeGroup {
  const distances = [4, 8, 16, 32, 64, 128, 256];
  const fetches = distances.map((distance, i): Fetches => {
    const target = KiB * (distances.length + 2 - i) + 512;
    return {
      name: `fetch-line.${distance}`,
      target,
      first: target + distance,
      stride: 0,
      others: 1,
      passes: [0, 1],
    };
  });
  // The code just below the last target runs, which a next-line prefetcher follows.
  const target = KiB * (distances.length + 5);
  const ahead: Fetches = {
    name: 'fetch-ahead.0',
    target,
    first: target - 768,
    stride: 8,
    others: 96,
    passes: [0, 1],
  };
  return fetchGroup(subject, 'probe-fetch-line', [...fetches, ahead]);
}

/** Does the target's translation outlast those of `others` pages? Their blocks are in another set. */
export function pageFetches(others: number, index: number): Fetches {
  const name = `fetch-pages.${others}`;
  const target = PAGE * (index + 1) + 704;
  return { name, target, first: MOST_TARGETS * PAGE + 1664, stride: PAGE, others, passes: [1, 2] };
}

/** A loop over `bytes` of straight-line code, or of code that jumps over most of each line. */
function footprint(subject: Subject, shape: 'straight' | 'jumpy', bytes: number): Benchmark {
  const hop = `addi a0, a0, 1\n j .+124\n${repeat(30, 'nop')}`;
  return warmProbe(subject, {
    name: `fetch.${shape}.${bytes}`,
    prepare: 'li a0, 0',
    body: loop(
      shape === 'jumpy' ? repeat(bytes / 128, hop) : repeat(bytes / 8, 'addi a0, a0, 1\n nop'),
    ),
    turns: [1, turnsFor(TOTALS.fetch, bytes)],
    checksum: true,
  });
}

export function instructionCache(subject: Subject): ProbeGroup[] {
  const sizes = [1.5, 6, 12, 24, 48, 192]
    .map((size) => size * KiB)
    .filter((bytes) => bytes < subject.codeBytes - KiB);
  const jumpy = sizes.filter((_, i) => (sizes.length - 1 - i) % 2 === 0);
  return [
    geometry(subject),
    lineSize(subject),
    { name: 'probe-fetch', probes: sizes.map((bytes) => footprint(subject, 'straight', bytes)) },
    { name: 'probe-fetch-jumps', probes: jumpy.map((bytes) => footprint(subject, 'jumpy', bytes)) },
  ];
}
