import { EVICTION_FILLERS, PAGE } from '../../analysis/measure/protocol.ts';
import { floorPowerOfTwo } from '../../analysis/vocabulary/bits.ts';
import { betweenCounters } from '../harness/harness.ts';
import { ARENA, byPass, CELL, repeat, SCRATCH, ZERO } from './assembly.ts';
import type { Subject } from './probe.ts';

const WARM_UP_PASSES = 3;
const SETTLE_TURNS = 400;
/** Additions before the load, so that a cycle more or less is no large share of the time. */
const BALLAST = 32;

/** Waits for everything before it, on the right path only: a counter read runs alone. */
export const barrier = ({ platform }: Subject): string => `csrr t6, ${platform.cycle}`;

/** Idles for as many turns as t6 says, while prefetches and writes finish. */
const IDLE = '8:addi t6, t6, -1\n bgtz t6, 8b';

export const settle = (subject: Subject, turns = SETTLE_TURNS): string =>
  `${barrier(subject)}\n li t6, ${turns}\n${IDLE}\n${barrier(subject)}`;

/** Settles before the timed pass alone. */
export const settleLast = (subject: Subject): string => `
    li t6, ${SETTLE_TURNS}
    ${byPass('t6', 'zero', 't6')}
    ${IDLE}
    ${barrier(subject)}`;

/** A load that is wider than the store before it waits until that has written the cache. */
export const DRAIN_STORES = `sb zero, ${SCRATCH}(${CELL})\n lw t6, ${SCRATCH}(${CELL})`;

/** Keeps a wrong path from reaching the caller, whose code could evict the routine's. */
export const SLOW_RETURN = `${repeat(24, 'j .+4')}\n ret`;

/** Times one load from the address in a0. */
export const SAMPLE = 'call probe_sample';

/**
 * The routine behind `SAMPLE`. One load on a quiet machine takes exactly the latency of the level
 * that holds its line. Earlier passes load from the cell, to bring the code in. It is aligned, so
 * that every program fetches it in the same blocks.
 */
export function sampleRoutine(subject: Subject, use = 'add t0, t0, t0'): string {
  const body = `${repeat(BALLAST, `add t0, t0, ${ZERO}`)}\n lbu t0, 0(t0)\n${use}`;
  return `
    .balign 64
  probe_sample:
    li s9, ${WARM_UP_PASSES}
  9:${byPass('t0', CELL, 'a0')}
    ${settleLast(subject)}
    ${betweenCounters(subject, body)}
    addi s9, s9, -1
    bgez s9, 9b
    ${SLOW_RETURN}`;
}

/** Brings back the translation of a0, through a line too far above it to prefetch it. */
export const TOUCH_PAGE = 'lbu t0, 576(a0)';

export interface Eviction {
  /** Lines at multiples of `stride` above the target. */
  others: number;
  stride: number;
  /** Adds lines at odd multiples of this, which share the target's set only in smaller caches. */
  fillerStride?: number;
  /** Passes over the target and the rest, then over the rest alone. */
  passes: [together: number, without: number];
}

const routineName = ({ others, fillerStride }: Eviction): string =>
  `probe_evict_${others}${fillerStride ? '_filled' : ''}`;

/**
 * Evicts the line at a0 from each cache in which the other lines fill its set, and from no other.
 * Given enough passes that holds for any replacement policy: the lines go on missing until all fit.
 */
export const evict = (eviction: Eviction): string => `
    li a3, ${eviction.stride}
    li a4, ${eviction.fillerStride ?? 0}
    li a5, ${eviction.passes[0]}
    li a6, ${eviction.passes[1]}
    li a7, ${floorPowerOfTwo(Math.max(PAGE, eviction.others * eviction.stride)) - 1}
    call ${routineName(eviction)}`;

/**
 * In about half of the passes, which `count` counts, misses once more, at the end of a page where no
 * prefetch follows. A cache with one victim counter for all sets could otherwise fall into step
 * with the passes and never choose some ways.
 */
const breakStep = (count: string): string => `
    srli t0, ${count}, 2
    xor t0, t0, ${count}
    andi t0, t0, 1
    slli t0, t0, 12
    add s11, s11, t0
    and t0, s11, a7
    add t0, t0, ${ARENA}
    addi t0, t0, 2044
    lbu t2, 2044(t0)`;

/** Each line has a load of its own, so that none shows a prefetcher a stride. */
function evictionRoutine(subject: Subject, eviction: Eviction): string {
  const fillers = `sub t0, a0, a4\n slli t1, a4, 1\n${repeat(EVICTION_FILLERS, 'add t0, t0, t1\n lbu t2, 0(t0)')}`;
  const pass = `
    mv t0, a0
    ${repeat(eviction.others, 'add t0, t0, a3\n lbu t2, 0(t0)')}
    ${eviction.fillerStride ? fillers : ''}`;
  return `
  ${routineName(eviction)}:
  1:${barrier(subject)}
    beqz a5, 2f
    ${barrier(subject)}
    lbu t2, 0(a0)
    ${pass}
    ${breakStep('a5')}
    addi a5, a5, -1
    j 1b
  2:${barrier(subject)}
    ${pass}
    ${breakStep('a6')}
    addi a6, a6, -1
    bnez a6, 2b
    ${barrier(subject)}
    ret`;
}

/** The routines that `evict` calls for these. */
export function evictionRoutines(subject: Subject, evictions: Eviction[]): string {
  const distinct = new Map(evictions.map((eviction) => [routineName(eviction), eviction]));
  return [...distinct.values()].map((eviction) => evictionRoutine(subject, eviction)).join('\n');
}
