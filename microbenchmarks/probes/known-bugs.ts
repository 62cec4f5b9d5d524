import { TURNS } from '../../analysis/measure/protocol.ts';
import { floorPowerOfTwo, KiB } from '../../analysis/vocabulary/bits.ts';
import type { Benchmark } from '../harness/harness.ts';
import {
  ARENA,
  BITS,
  inArena,
  loop,
  NEXT_OFFSET,
  nextBit,
  offsets,
  repeat,
  waitFor,
  ZERO,
} from './assembly.ts';
import { type ProbeGroup, type Subject, warmProbe } from './probe.ts';

/** Every line is read once, so it misses; they lie close, so that few translations do. */
const STRIDE = 128;
const REGION = 64 * KiB;

const regionOf = (subject: Subject, parts: number): number =>
  Math.min(REGION, floorPowerOfTwo(Math.max(KiB, subject.arenaBytes / parts)));

/**
 * A load that misses, a store, and an independent load that misses too. In three turns of four the
 * store goes 8 bytes above the second load, where a coarse overlap check takes it for an alias; in
 * the others it goes elsewhere in the line. A turn waits for both loads of the one before.
 */
export function overlap(subject: Subject): ProbeGroup {
  const region = regionOf(subject, 2);
  const body = `
    add t1, a0, a2
    add t2, t1, a5
    andi t3, a1, 96
    seqz t3, t3
    slli t3, t3, 4
    add t3, t3, t2
    lw t0, 0(t1)
    sw a1, 8(t3)
    lw t4, 0(t2)
    ${NEXT_OFFSET}
    or t0, t0, t4
    ${waitFor('a0', 't0')}`;
  const probe: Benchmark = {
    name: 'overlap',
    setup: `${offsets(Math.min(STRIDE, region / TURNS.overlap), region)}\n mv a0, ${ARENA}\n li a5, ${region}\n li a1, ${TURNS.overlap}`,
    timed: loop(body),
  };
  return {
    name: 'overlap',
    probes: region >= 32 * TURNS.overlap ? [probe] : [],
    arenaBytes: 2 * region,
  };
}

/** A branch that waits for a miss, so that the window is full of work when it turns out wrong. */
function behindMiss(
  subject: Subject,
  name: string,
  bits: string,
  start: number,
  region: number,
): Benchmark {
  const body = `
    add t1, a0, s6
    lw t0, 0(t1)
    and t0, t0, ${ZERO}
    add a0, a0, t0
    add t0, t0, a4
    ${nextBit(subject.xlen)}
    slli t6, s6, 2
    add s6, s6, t6
    addi s6, s6, ${STRIDE / 2}
    and s6, s6, s7
    bltz t0, 2f
    ${repeat(4, 'nop')}
  2:${repeat(36, 'nop')}`;
  return warmProbe(subject, {
    name,
    once: `${bits}\n${inArena('a0', start)}\n li s6, 0\n li s7, ${region - 1}`,
    body: loop(body),
    turns: [32, TURNS.recovery],
  });
}

export function recovery(subject: Subject): ProbeGroup {
  const region = regionOf(subject, 2);
  const probes = [
    behindMiss(subject, 'recovery', BITS.random, 0, region),
    behindMiss(subject, 'recovery-predicted', BITS.never, region, region),
  ];
  return { name: 'recovery', probes, arenaBytes: 2 * region };
}
