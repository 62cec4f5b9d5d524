import { TOTALS, TURNS, turnsFor } from '../../analysis/measure/protocol.ts';
import { Random } from '../../analysis/vocabulary/random.ts';
import type { Benchmark } from '../harness/harness.ts';
import { BITS, lines, loop, nextBit, ONE, skipOn } from './assembly.ts';
import { type ProbeGroup, type Subject, warmProbe } from './probe.ts';

const BRANCH = skipOn('bltz t0');
const STEADY_PER_RANDOM = 3;

/** One branch on a stream of bits. `turn` leaves the bit as the sign of t0. */
function onBits(subject: Subject, name: string, once: string, turn: string): Benchmark {
  return warmProbe(subject, {
    name,
    once,
    prepare: 'li a0, 0',
    body: loop(`${turn}\n${BRANCH}`),
    turns: [256, TURNS.branch],
    checksum: true,
  });
}

export function misprediction(subject: Subject): ProbeGroup {
  const step = nextBit(subject.xlen);
  const probes = [
    ...Object.entries(BITS).map(([name, bits]) =>
      onBits(subject, `branch.${name}`, bits, `mv t0, a4\n${step}`),
    ),
    onBits(subject, 'branch.biased', BITS.random, `slli t0, a4, 3\n and t0, t0, a4\n${step}`),
  ];
  return { name: 'probe-misprediction', probes };
}

/** An inner loop, whose exit takes as many bits of history to foresee as it has turns. */
function innerLoop(subject: Subject, turns: number): Benchmark {
  return warmProbe(subject, {
    name: `loop.${turns}`,
    body: loop(`li t0, ${turns}\n2:addi t0, t0, -1\n bnez t0, 2b`),
    turns: [24, TURNS.loop],
  });
}

export function history(subject: Subject): ProbeGroup {
  const short = Array.from({ length: 16 }, (_, i) => i + 2);
  const probes = [...short, 24, 48, 96, 192, 384].map((turns) => innerLoop(subject, turns));
  return { name: 'probe-history', probes };
}

/** Random bits that start again every `period` turns, a power of two. */
function periodic(subject: Subject, period: number): Benchmark {
  const restart = `
    andi t1, a1, ${period - 1}
    seqz t1, t1
    neg t1, t1
    xor t2, a4, a6
    and t2, t2, t1
    xor a4, a4, t2`;
  return warmProbe(subject, {
    name: `period.${period}`,
    prepare: `${BITS.random}\n li a6, 0x6b45f491\n li a0, 0`,
    body: loop(`${restart}\n mv t0, a4\n${nextBit(subject.xlen)}\n${BRANCH}`),
    turns: [Math.max(256, 3 * period), TURNS.period],
    checksum: true,
  });
}

/** Many branches, each of which always goes its own way. */
function population(subject: Subject, count: number): Benchmark {
  const random = new Random(count);
  const branch = () => skipOn(`${random.pick(['bgtz', 'blez'])} ${ONE}`);
  return warmProbe(subject, {
    name: `branches.${count}`,
    prepare: 'li a0, 0',
    body: loop(lines(count, branch)),
    turns: [4, turnsFor(TOTALS.branches, count)],
    checksum: true,
  });
}

/**
 * Steady branches among random ones, whose outcomes spread each steady one over many counters of a
 * predictor with history. The smaller its table, the more of them meet one of the other way.
 */
function aliasing(subject: Subject, groups: number): Benchmark {
  const random = new Random(groups);
  const steady = () => skipOn(`${random.pick(['bgtz', 'blez'])} ${ONE}`);
  const group = (i: number) => {
    const bit = i % 16 === 0 ? `${nextBit(subject.xlen)}\n mv t0, a4` : 'slli t0, t0, 1';
    return `${bit}\n${BRANCH}\n${lines(STEADY_PER_RANDOM, steady)}`;
  };
  return warmProbe(subject, {
    name: `aliasing.${groups}`,
    once: BITS.random,
    prepare: 'li a0, 0',
    body: loop(lines(groups, group)),
    turns: [48, 64],
    checksum: true,
  });
}

export const capacity = (subject: Subject): ProbeGroup => ({
  name: 'probe-aliasing',
  probes: [16, 24, 32, 40].map((groups) => aliasing(subject, groups)),
});

export const patterns = (subject: Subject): ProbeGroup => ({
  name: 'probe-patterns',
  probes: [4, 16, 64, 256].map((period) => periodic(subject, period)),
});

export const populations = (subject: Subject): ProbeGroup => ({
  name: 'probe-branches',
  probes: [8, 32, 128, 512].map((count) => population(subject, count)),
});
