import { evictionOffsets, PAGE } from '../../analysis/measure/protocol.ts';
import { floorPowerOfTwo, KiB, MiB } from '../../analysis/vocabulary/bits.ts';
import { CELL, inArena } from './assembly.ts';
import type { ProbeGroup, Subject } from './probe.ts';
import {
  barrier,
  type Eviction,
  evict,
  evictionRoutines,
  SAMPLE,
  sampleRoutine,
  settle,
  TOUCH_PAGE,
} from './sample.ts';

const WIDEST_STRIDE = 2 * MiB;
const TARGETS_PER_PAGE = 10;
/** The pages that hold a program's targets. */
const TARGET_BYTES = 6 * PAGE;
const MEMORY_SAMPLES = 32;
const WAYS = [...Array.from({ length: 16 }, (_, i) => i + 1), 20, 24, 32];

/** For each filler stride, the ways that an inner cache with as many or more may be hiding. */
const HIDDEN_WAYS: [fillerStride: number, ways: number[]][] = [
  [8 * KiB, [1, 2, 3, 4, 5, 6, 7, 8]],
  [16 * KiB, [3, 4, 5, 6, 7, 8]],
  [64 * KiB, [3, 4, 7, 8, 11, 12, 15, 16]],
  [128 * KiB, [3, 4, 5, 6, 7, 8]],
  [256 * KiB, [3, 4, 5, 6, 7, 8]],
];

/**
 * Each probe has a set of its own. They go downwards, where no prefetch of an earlier one lands,
 * and keep clear of the start of a page, where page tables and Linux's first write are.
 */
const targetOffset = (index: number): number =>
  PAGE * Math.floor(index / TARGETS_PER_PAGE) + 3456 - 256 * (index % TARGETS_PER_PAGE);

/** The widest power of two by which `count` lines can be apart. */
function widestStride(subject: Subject, count: number): number {
  const room = Math.max(64 * count, subject.arenaBytes - TARGET_BYTES);
  return Math.min(WIDEST_STRIDE, floorPowerOfTwo(room / count));
}

const reachOf = ({ others, stride, fillerStride = 0 }: Eviction): number =>
  TARGET_BYTES + Math.max(0, ...evictionOffsets(others, stride, fillerStride));

/** Random replacement needs about twice as many passes as ways to find the last line. */
const oneSet = (others: number, stride: number, fillerStride = 0): Eviction => ({
  others,
  stride,
  fillerStride,
  passes: [Math.min(12, others + 2), 2 * others + 12],
});

function strideSweep(others: number, least: number, most: number): Eviction[] {
  const count = Math.max(0, Math.log2(most / least) + 1);
  return Array.from({ length: count }, (_, i) => ({
    others,
    stride: least * 2 ** i,
    passes: [8, 8],
  }));
}

function evictionGroup(subject: Subject, name: string, wanted: Eviction[]): ProbeGroup {
  const evictions = wanted.filter((eviction) => reachOf(eviction) <= subject.arenaBytes);
  const probes = evictions.map((eviction, index) => ({
    name: `evict.${eviction.others}.${eviction.stride}.${eviction.fillerStride ?? 0}`,
    setup: [inArena('a0', targetOffset(index)), evict(eviction), TOUCH_PAGE, SAMPLE].join('\n'),
  }));
  return {
    name,
    probes,
    arenaBytes: Math.max(0, ...evictions.map(reachOf)),
    routines: `${sampleRoutine(subject)}\n${evictionRoutines(subject, evictions)}`,
  };
}

/** Which level still holds a line after others have crowded its set: sizes, ways and latencies. */
export function geometry(subject: Subject): ProbeGroup[] {
  const ways = WAYS.map((others) => oneSet(others, widestStride(subject, others)));
  // Where the number of sets has a factor of three, only such a stride stays in one.
  const thirds = [1, 2, 4, 8, 16].map((others) =>
    oneSet(others, 3 * widestStride(subject, 3 * others)),
  );
  const sizes = [
    ...strideSweep(12, 64, Math.min(32 * KiB, widestStride(subject, 12) / 2)),
    ...strideSweep(24, 64 * KiB, Math.min(512 * KiB, widestStride(subject, 24))),
    ...strideSweep(48, 64, widestStride(subject, 48)),
  ];
  const hidden = HIDDEN_WAYS.flatMap(([fillerStride, counts]) =>
    counts
      .map((others) => oneSet(others, widestStride(subject, others), fillerStride))
      .filter(({ stride }) => stride > fillerStride),
  );
  // These tell ways of the widest stride from half as many that are twice as large.
  const largest = [3, 4].map((others) => oneSet(others, 2 * WIDEST_STRIDE, 256 * KiB));
  return [
    evictionGroup(subject, 'probe-cache-ways', [...ways, ...thirds]),
    evictionGroup(subject, 'probe-cache-sizes', sizes),
    evictionGroup(subject, 'probe-outer-ways', [...hidden, ...largest]),
  ];
}

const LINE_DISTANCES = [4, 8, 16, 32, 64, 128, 256, 512];

/** A region to each line, so that no spatial prefetcher learns of one from another. */
const REGION = 2 * KiB;

/** Single loads from lines that were never read, alone or after one access nearby. */
export function freshLines(subject: Subject): ProbeGroup {
  const regions = Math.min(
    LINE_DISTANCES.length + 1 + MEMORY_SAMPLES,
    Math.floor(subject.arenaBytes / REGION),
  );
  // Fills the set with clean lines, so that no write-back adds to the miss.
  const clean: Eviction = { others: 8, stride: 144 * KiB, passes: [0, 2] };
  const cleanBytes = clean.others * clean.stride;
  const cleans = subject.arenaBytes >= regions * REGION + cleanBytes;
  const samples: [name: string, offset: number, before: string][] = [
    ...LINE_DISTANCES.map((distance): [string, number, string] => [
      `line.${distance}`,
      0,
      // A mispredicted return must not run the load of another probe.
      `${barrier(subject)}\n lbu t0, ${distance}(a0)`,
    ]),
    ['sample.stored', 0, `sb zero, 0(a0)\n${settle(subject)}`],
    ...Array.from({ length: MEMORY_SAMPLES }, (_, i): [string, number, string] => [
      `memory.${i}`,
      128,
      TOUCH_PAGE,
    ]),
  ];
  const probes = samples.slice(0, regions).map(([name, offset, before], index) => {
    const place = inArena('a0', (regions - index) * REGION - KiB + offset);
    return { name, setup: [place, cleans ? evict(clean) : '', before, SAMPLE].join('\n') };
  });
  return {
    name: 'probe-fresh-lines',
    probes: [{ name: 'sample.hit', setup: `mv a0, ${CELL}\n${SAMPLE}` }, ...probes],
    arenaBytes: regions * REGION + (cleans ? cleanBytes : 0),
    routines: `${sampleRoutine(subject)}\n${evictionRoutines(subject, [clean])}`,
  };
}

/**
 * Some of the same loads with no user. A scheduler that wakes users before it knows of a miss has
 * to replay them, which adds to the latency that the other probes see.
 */
export function unusedLoads(subject: Subject): ProbeGroup {
  const regions = Math.min(MEMORY_SAMPLES / 2, Math.floor(subject.arenaBytes / REGION));
  const evictions = [256, KiB, 4 * KiB, 16 * KiB]
    .map((stride): Eviction => ({ others: 48, stride, passes: [8, 8] }))
    .filter((eviction) => reachOf(eviction) <= subject.arenaBytes);
  const sample = (name: string, offset: number, before = '') => ({
    name: `unused.${name}`,
    setup: [inArena('a0', offset), before, TOUCH_PAGE, SAMPLE].join('\n'),
  });
  const probes = [
    { name: 'unused.hit', setup: `mv a0, ${CELL}\n${SAMPLE}` },
    ...Array.from({ length: regions }, (_, i) =>
      sample(`memory.${i}`, (regions - i) * REGION - KiB + 128),
    ),
    ...evictions.map((eviction, i) =>
      sample(`evict.${eviction.stride}`, targetOffset(i), evict(eviction)),
    ),
  ];
  return {
    name: 'probe-unused-loads',
    probes,
    arenaBytes: Math.max(regions * REGION, ...evictions.map(reachOf)),
    routines: `${sampleRoutine(subject, 'nop')}\n${evictionRoutines(subject, evictions)}`,
  };
}
