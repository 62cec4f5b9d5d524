import { KiB, PAGE, TOTALS, turnsFor } from '../../analysis/measure/protocol.ts';
import { type Benchmark, betweenCounters } from '../harness/harness.ts';
import { floorPowerOfTwo, loop, repeat } from './assembly.ts';
import { type ProbeGroup, type Subject, warmProbe } from './probe.ts';
import { barrier } from './sample.ts';

const LONGEST_SPAN = 768 * KiB;
/** From the routine to the target: far from it in any cache with a way of 256 bytes or more. */
const TARGET = 1728;
/** Room for the code of each probe. */
const PROBE_BYTES = 112;
const WAYS = [1, 2, 3, 4, 5, 6, 7, 8, 10, 12, 16];

/**
 * Runs the block at a0 and the a4 blocks from a7 on, a3 apart, a5 times; then those others alone,
 * a6 times. Then it times a jump to a0 and back, neither of which any predictor has seen before.
 * A first pass jumps to a block of its own, to bring the code in.
 */
function fetchRoutine(subject: Subject): string {
  return `
    .balign 512
  probe_fetch:
  1:blez a5, 2f
    ${barrier(subject)}
    jalr t1, 0(a0)
  2:mv t2, a7
    mv t3, a4
  3:${barrier(subject)}
    blez t3, 4f
    ${barrier(subject)}
    jalr t1, 0(t2)
    add t2, t2, a3
    addi t3, t3, -1
    j 3b
  4:addi a5, a5, -1
    add t3, a5, a6
    bgtz t3, 1b
    la t2, 6f
    li s9, 1
  9:li t6, 400
  5:addi t6, t6, -1
    bgtz t6, 5b
    ${betweenCounters(subject, 'jalr t1, 0(t2)')}
    mv t2, a0
    addi s9, s9, -1
    bgez s9, 9b
    ret
  6:jr t1
    j .`;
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

/** The blocks end in a jump to itself, which keeps a wrong path from fetching further. */
export function fetchGroup(subject: Subject, name: string, all: Fetches[]): ProbeGroup {
  const places = new Set(
    all.flatMap(({ target, first, stride, others }) => [
      target,
      ...Array.from({ length: others }, (_, i) => first + i * stride),
    ]),
  );
  const blocks = [...places]
    .sort((a, b) => a - b)
    .map((place) => `.org probe_fetch + ${place}\n jr t1\n${places.has(place + 4) ? '' : 'j .'}`);
  const probes = all.map(({ name, target, first, stride, others, passes }) => ({
    name,
    setup: `
      la a0, probe_fetch + ${target}
      la a7, probe_fetch + ${first}
      li a3, ${stride}
      li a4, ${others}
      li a5, ${passes[0]}
      li a6, ${passes[1]}
      call probe_fetch`,
  }));
  const routines = [fetchRoutine(subject), ...blocks].join('\n');
  return { name, probes, routines, routineBytes: Math.max(0, ...places) + KiB };
}

function conflict(others: number, stride: number): Fetches {
  const passes: Fetches['passes'] = [Math.min(8, others + 2), 2 * others + 12];
  return {
    name: `fetch-evict.${others}.${stride}`,
    target: TARGET,
    first: TARGET + stride,
    stride,
    others,
    passes,
  };
}

/** As for data: is a line still there after others have crowded its set? */
function geometry(subject: Subject): ProbeGroup {
  const span = Math.min(LONGEST_SPAN, subject.codeBytes - 48 * PROBE_BYTES - 3 * KiB);
  const widest = (others: number) => floorPowerOfTwo(Math.max(1, span) / others);
  const strides = (others: number, most: number) =>
    Array.from(
      { length: Math.max(0, Math.log2(Math.min(most, widest(others) / 2) / 128)) },
      (_, i) => conflict(others, 256 * 2 ** i),
    );
  const conflicts = [
    conflict(0, 256),
    ...WAYS.map((others) => conflict(others, widest(others))).filter(({ stride }) => stride >= 256),
    ...strides(12, span),
    ...strides(3, KiB),
    ...strides(24, span).slice(-4),
  ];
  return fetchGroup(subject, 'probe-fetch-geometry', conflicts);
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
  return fetchGroup(subject, 'probe-fetch-line', fetches);
}

/** Does the target's translation outlast those of `others` pages? Their blocks are in another set. */
export function pageFetches(others: number): Fetches {
  return {
    name: `fetch-pages.${others}`,
    target: PAGE + TARGET,
    first: 2 * PAGE + TARGET - 64,
    stride: PAGE,
    others,
    passes: [1, 2],
  };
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
