import { TOTALS, TURNS, turnsFor } from '../../analysis/measure/protocol.ts';
import type { Benchmark } from '../harness/harness.ts';
import { BITS, lines, loop, nextBit, repeat } from './assembly.ts';
import { type ProbeGroup, type Subject, warmProbe } from './probe.ts';

/** A jump in every word, so that the BTB fills before the cache does: even words, then odd. */
function jumps(subject: Subject, count: number): Benchmark {
  const back = `j .-${4 * (count - 3)}`;
  const body =
    count === 2 ? 'j .+8\n nop\n j .+8' : `${repeat(count - 2, 'j .+8')}\n${back}\n j .+8`;
  return warmProbe(subject, {
    name: `jumps.${count}`,
    body: loop(`${body}\n nop`),
    turns: [count < 100 ? 64 : 4, turnsFor(TOTALS.jumps, count)],
  });
}

export function targetBuffer(subject: Subject): ProbeGroup {
  const counts = [2, ...Array.from({ length: 11 }, (_, i) => 6 * 2 ** i)];
  const probes = counts
    .filter((count) => 16 * count < subject.codeBytes)
    .map((count) => jumps(subject, count));
  return { name: 'probe-jumps', probes };
}

/** One indirect jump to one of eight places. `choose` leaves the choice in bits 2 to 4 of t2. */
function indirect(subject: Subject, name: string, choose: string): Benchmark {
  const body = `
    ${choose}
    andi t2, t2, 28
    add t2, t2, a6
    jr t2
    nop
  3:${repeat(8, 'addi a0, a0, 1')}`;
  return warmProbe(subject, {
    name: `indirect.${name}`,
    once: BITS.random,
    prepare: 'la a6, 3f\n li a0, 0',
    body: loop(`${nextBit(subject.xlen)}\n${body}`),
    turns: [128, TURNS.indirect],
    checksum: true,
  });
}

/**
 * `depth` calls, each inside the one before or one after another. Both shapes have the same jumps
 * in the same places, and all return through one instruction, which a BTB cannot predict.
 */
function calls(subject: Subject, shape: 'nested' | 'flat', depth: number): Benchmark {
  const label = (name: string, level: number) => `${shape}_${depth}_${name}_${level}`;
  const isNested = shape === 'nested';
  const level = (i: number) => {
    const callee = isNested && i + 1 < depth ? label('call', i + 1) : label('leave', i);
    const afterwards =
      isNested && i > 0 ? label('leave', i - 1) : label('call', isNested ? depth : i + 1);
    return `
    ${label('call', i)}: jal ${callee}
    ${label('back', i)}: j ${afterwards}
    ${label('leave', i)}: la ra, ${label('back', i)}
      j 4f`;
  };
  return warmProbe(subject, {
    name: `calls.${shape}.${depth}`,
    body: loop(`${lines(depth, level)}\n4:ret\n${label('call', depth)}:`),
    turns: [depth > 12 ? 8 : 64, TURNS.calls],
  });
}

export function returns(subject: Subject): ProbeGroup {
  const depths = [3, 6, 12, 24, 48, 96];
  const probes = [
    indirect(subject, 'fixed', 'li t2, 16'),
    indirect(subject, 'cyclic', 'slli t2, a1, 2'),
    indirect(subject, 'random', 'srli t2, a4, 9'),
    ...[1, 2, ...depths].map((depth) => calls(subject, 'flat', depth)),
    ...[2, ...depths].map((depth) => calls(subject, 'nested', depth)),
  ];
  return { name: 'probe-returns', probes };
}
