import { KiB, PAGE, TOTALS, turnsFor } from '../../analysis/measure/protocol.ts';
import { floorPowerOfTwo } from '../../analysis/vocabulary/bits.ts';
import { type Benchmark, counterReads } from '../harness/harness.ts';
import { loop, repeat } from './assembly.ts';
import { type ProbeGroup, type Subject, warmProbe } from './probe.ts';
import { SLOW_RETURN } from './sample.ts';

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

/**
 * Runs the a4 blocks from a7 on, a3 apart. Every fourth time that `count` counts down, it leaves
 * out the last: a victim counter, or the tree of a pseudo-LRU, could fall into step with the passes.
 */
const otherBlocks = (count: string): string => `
    mv t2, a7
    andi t3, ${count}, 3
    seqz t3, t3
    sub t3, a4, t3
  3:jalr t1, 0(t2)
    add t2, t2, a3
    addi t3, t3, -1
    bgtz t3, 3b
    addi ${count}, ${count}, -1`;

/**
 * `probe_fetch` runs the block at a0 and the others a5 times, and then the others alone, a6 times.
 * Then it times a jump to a0 that no predictor has seen before, and the block there stops the clock.
 * A first pass jumps to the routine's own block, to bring the code in. `probe_fetch_reset` teaches
 * the predictors that every jump goes there, so that no wrong path leads to an earlier probe's blocks.
 */
function fetchRoutine(subject: Subject): string {
  const { start, stop, subtract } = counterReads(subject);
  return `
  probe_fetch_reset:
    la a0, 6f
    mv a7, a0
    li a3, 0
    li a5, 8
    li a6, 8
    j probe_fetch
    .balign 512
  probe_fetch:
  1:jalr t1, 0(a0)
    ${otherBlocks('a5')}
    bgtz a5, 1b
  probe_fetch_others:
  2:${otherBlocks('a6')}
    bgtz a6, 2b
    la t2, 6f
    li s9, 1
  9:li t6, 400
  5:addi t6, t6, -1
    bgtz t6, 5b
    ${start}
    jalr t1, 0(t2)
    ${subtract}
    mv t2, a0
    addi s9, s9, -1
    bgez s9, 9b
    j 7f
  6:${stop}
    jr t1
    j .
    .org probe_fetch + 256
  7:${SLOW_RETURN}`;
}

interface Fetches {
  name: string;
  /** Distances from the routine. */
  target: number;
  first: number;
  stride: number;
  others: number;
  passes: [together: number, without: number];
}

/** The blocks, each at its place. A jump to itself after one keeps a wrong path from fetching further. */
function blocksOf(subject: Subject, all: Fetches[]): Map<number, string> {
  const words = new Map<number, string>();
  const put = (place: number, code: string) => {
    for (const [i, word] of code.split('\n').entries()) words.set(place + 4 * i, word);
  };
  const others = all.flatMap(({ first, stride, others }) =>
    Array.from({ length: others }, (_, i) => first + i * stride),
  );
  for (const place of others) put(place, 'jr t1\n j .');
  for (const { target } of all) put(target, `${counterReads(subject).stop}\n jr t1\n j .`);
  return words;
}

export function fetchGroup(subject: Subject, name: string, all: Fetches[]): ProbeGroup {
  const words = blocksOf(subject, all);
  const places = [...words.keys()].sort((a, b) => a - b);
  const blocks = places.map((place) => `.org probe_fetch + ${place}\n${words.get(place)}`);
  const probes = all.map(({ name, target, first, stride, others, passes }) => ({
    name,
    setup: `
      li a4, ${others}
      call probe_fetch_reset
      la a0, probe_fetch + ${target}
      la a7, probe_fetch + ${first}
      li a3, ${stride}
      li a5, ${passes[0]}
      li a6, ${passes[1]}
      call ${passes[0] > 0 ? 'probe_fetch' : 'probe_fetch_others'}`,
  }));
  const routines = [fetchRoutine(subject), ...blocks].join('\n');
  return { name, probes, routines, routineBytes: Math.max(0, ...places) + KiB };
}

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
