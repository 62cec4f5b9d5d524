import { PAGE, TURNS } from '../../analysis/measure/protocol.ts';
import { floorPowerOfTwo, KiB } from '../../analysis/vocabulary/bits.ts';
import type { Benchmark } from '../harness/harness.ts';
import { CELL, inArena, loop, SWAP_STEPS, waitFor } from './assembly.ts';
import type { ProbeGroup, Subject } from './probe.ts';
import { barrier, SAMPLE, sampleRoutine, settle } from './sample.ts';

/** In pairs of steps. */
const LONG_RUN = 512;

/**
 * One load walks towards the target by two steps in turn, and stops a step short. A short walk
 * pauses after each, for the prefetches to arrive.
 */
function walkTo(
  subject: Subject,
  name: string,
  target: number,
  [first, second]: number[],
  pairs: number,
): Benchmark {
  const step = `${barrier(subject)}\n lbu t0, 0(a0)\n add a0, a0, t2\n${SWAP_STEPS}`;
  const setup = `
    ${inArena('a0', target - (first + second) * pairs)}
    li t2, ${first}
    li t3, ${second}
    li a1, ${2 * pairs}
    ${loop(`${step}\n${settle(subject, pairs > 32 ? 1 : 300)}`)}
    ${SAMPLE}`;
  return { name, setup };
}

/** As a walk by one stride, but the load hits in between, so that only outer caches see the stride. */
function missesTo(subject: Subject, target: number, stride: number, steps: number): Benchmark {
  const setup = `
    ${inArena('a0', target - stride * steps)}
    li a1, ${2 * steps}
    ${loop(`
    andi t2, a1, 1
    neg t2, t2
    xor t3, a0, ${CELL}
    and t3, t3, t2
    xor t3, t3, ${CELL}
    ${barrier(subject)}
    lbu t0, 0(t3)
    andi t2, t2, ${stride}
    add a0, a0, t2
    ${settle(subject, 150)}`)}
    ${SAMPLE}`;
  return { name: 'prefetch.missed-stride', setup };
}

/** Is a line that was never read in a cache, after a pattern that leads to it? */
export function prefetchers(subject: Subject): ProbeGroup {
  const below = [512, 256, 128, 64, 32, 16, 8].map(
    (distance) => `lbu t0, -${distance}(a0)\n${settle(subject)}`,
  );
  const probes = [
    walkTo(subject, 'prefetch.stride', PAGE + KiB, [-128, -128], 10),
    { name: 'prefetch.next-line', setup: [inArena('a0', 3 * KiB), ...below, SAMPLE].join('\n') },
    missesTo(subject, 2 * PAGE + KiB, -128, 20),
    walkTo(subject, 'prefetch.long-run', 3 * PAGE + 192 * LONG_RUN + 3 * KiB, [64, 128], LONG_RUN),
  ];
  return {
    name: 'probe-prefetch',
    probes,
    arenaBytes: 5 * PAGE + 192 * LONG_RUN,
    routines: sampleRoutine(subject),
  };
}

const STREAMS: [name: string, stride: number, access: string][] = [
  ['read', 4, 'lw t0, 0(a0)\n add a3, a3, t0'],
  ['read', 16, 'lw t0, 0(a0)\n add a3, a3, t0'],
  ['read', 64, 'lw t0, 0(a0)\n add a3, a3, t0'],
  ['walk', 64, `lw t0, 0(a0)\n${waitFor('a0', 't0')}`],
  ['walk', -64, `lw t0, 0(a0)\n${waitFor('a0', 't0')}`],
  ['walk', 192, `lw t0, 0(a0)\n${waitFor('a0', 't0')}`],
  ['write', 4, 'sw a1, 0(a0)'],
  ['write', 64, 'sw a1, 0(a0)'],
  ['copy', 8, 'lw t0, 0(a0)\n sw t0, 4(a0)'],
];

/** Regular runs through memory that no cache holds, as far as the arena allows. */
export function streams(subject: Subject): ProbeGroup {
  const region = 192 * TURNS.stream + PAGE;
  const regions = Math.max(1, Math.min(STREAMS.length, Math.floor(subject.arenaBytes / region)));
  const shrink =
    subject.arenaBytes >= region ? 1 : floorPowerOfTwo(Math.max(1, subject.arenaBytes) / region);
  const probes = STREAMS.map(([name, stride, access], index) => {
    const turns = TURNS.stream * shrink;
    const start = (index % regions) * region + (stride < 0 ? -stride * turns : 0);
    return {
      name: `stream.${name}${stride < 0 ? '-down' : ''}.${Math.abs(stride)}.${turns}`,
      setup: `${inArena('a0', start)}\n li a1, ${turns}\n .balign 16`,
      timed: loop(`${access}\n addi a0, a0, ${stride}`),
    };
  });
  return {
    name: 'probe-streams',
    probes: shrink >= 1 / 16 ? probes : [],
    arenaBytes: regions * region * shrink,
  };
}
