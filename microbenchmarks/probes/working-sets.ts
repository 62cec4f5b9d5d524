import { SHADOW_ADDITIONS, TURNS } from '../../analysis/measure/protocol.ts';
import { floorPowerOfTwo, KiB, MiB } from '../../analysis/vocabulary/bits.ts';
import type { Benchmark } from '../harness/harness.ts';
import { ARENA, CELL, loop, NEXT_OFFSET, offsets, repeat, SCRATCH, waitFor } from './assembly.ts';
import { type ProbeGroup, type Subject, warmProbe } from './probe.ts';

const LARGEST = 16 * MiB;
const CHASE = `lw t0, 0(t1)\n${waitFor('a0', 't0')}`;

/** What is done with each line, whose address is in t1. The next address waits for a0. */
const ACCESSES = {
  chase: CHASE,
  gather: 'lw t0, 0(t1)\n add a5, a5, t0',
  scatter: 'sw a1, 0(t1)',
  update: `${CHASE}\n sw t0, 4(t1)`,
};

/** What may or may not go on under a miss, before the first use of its data. */
const shadowsOf = ({ load }: Subject) => ({
  none: '',
  alu: repeat(SHADOW_ADDITIONS, 'addi a5, a5, 1'),
  hits: `mv a5, ${CELL}\n${repeat(4, `${load} a5, 0(a5)`)}`,
  stores: repeat(6, `sw a1, ${SCRATCH}(${CELL})`),
});

/**
 * Visits lines all over `bytes` in a scrambled order. A large working set is sampled by a wider
 * stride, which fills the sets that it uses just as full.
 */
function visit(
  subject: Subject,
  name: string,
  bytes: number,
  access: string,
  turns: number,
): Benchmark {
  return warmProbe(subject, {
    name,
    prepare: `${offsets(Math.max(64, bytes / turns), bytes)}\n mv a0, ${ARENA}`,
    body: loop(`add t1, a0, a2\n${NEXT_OFFSET}\n${access}`),
    turns: [turns, turns],
  });
}

/** Two independent misses at a time: a power of two apart, and so to one set, or a line off that. */
function twins(subject: Subject, bytes: number): ProbeGroup {
  const probes = [0, 64].flatMap((skew) =>
    [bytes / 2, bytes / 4].map((distance) => {
      const twin = `li t2, ${distance}\n add t2, t2, t1`;
      const access = `${twin}\n lw t0, 0(t1)\n lw t2, ${skew}(t2)\n or t0, t0, t2\n${waitFor('a0', 't0')}`;
      return visit(subject, `twins.${distance + skew}`, bytes / 2, access, TURNS.shadow);
    }),
  );
  return { name: 'probe-twins', probes, arenaBytes: bytes };
}

export function workingSets(subject: Subject): ProbeGroup[] {
  const largest = Math.min(LARGEST, floorPowerOfTwo(Math.max(KiB, subject.arenaBytes)));
  const sizes = Array.from({ length: Math.log2(largest / KiB) + 1 }, (_, i) => KiB * 2 ** i);
  const sparse = sizes.filter((_, i) => (sizes.length - 1 - i) % 2 === 0);
  const groups = Object.entries(ACCESSES).map(([name, access]) => ({
    name: `probe-${name}`,
    probes: (name === 'chase' ? sizes : sparse).map((bytes) =>
      visit(subject, `${name}.${bytes}`, bytes, access, TURNS.memory),
    ),
    arenaBytes: largest,
  }));
  const shadows = Object.entries(shadowsOf(subject)).map(([name, work]) => {
    const access = `lw t0, 0(t1)\n${work}\n${waitFor('a0', 't0')}`;
    return visit(subject, `shadow.${name}`, largest, access, TURNS.shadow);
  });
  return [
    ...groups,
    { name: 'probe-shadow', probes: shadows, arenaBytes: largest },
    twins(subject, largest),
  ];
}
