import { readElf } from '../../simulator/machine/elf.ts';
import { NAMED_PLATFORMS } from '../../simulator/machine/platform.ts';
import { resolveParameters } from '../../simulator/parameters/resolve.ts';
import { simulate } from '../../simulator/simulate.ts';
import { elfOf, LINUX_EXIT } from './machine/support.ts';

/** A four-wide core in which only what a test turns on costs time. A miss takes 4 + 100 cycles. */
export const PLAIN = {
  'l1i.perfect': true,
  'itlb.entries': 0,
  'dtlb.entries': 0,
  'l2.size': 0,
  'memory.latency': 100,
  'units.alu.count': 4,
  'branch.predictor': 'static',
};

export const IN_ORDER = { 'core.issueOrder': 'in-order' };

/** The benchmark of a program that times `body`, with s0 at 8 MiB of zeros that start a page. */
export function time(body, settings = {}, { setup = '', ...options } = {}) {
  const source = `
    .globl _start
  _start:
    la s0, buffer
    li a1, 1
    ${setup}
    rdcycle tp
    .balign 64
    ${body}
    rdcycle tp
    li a0, 1
    la a1, line
    li a2, 21
    li a7, 64
    ecall
    li a0, 0
    ${LINUX_EXIT}
    .data
  line: .ascii "@bench body cycles=0\\n"
    .bss
    .balign 4096
  buffer: .zero 0x800000`;
  const [result] = simulate(readElf(elfOf(source), 'test.elf'), {
    name: 'test',
    parameters: resolveParameters(PLAIN, settings),
    platform: NAMED_PLATFORMS.linux,
    ...options,
  }).benchmarks;
  return { ...result, cycles: result.intervals.cycles.reduce((sum, cycles) => sum + cycles) };
}

export const repeat = (step, times) => `.rept ${times}\n${step}\n.endr`;

/** The cycles that one more step takes in a long run of them. */
export function perStep(step, settings, { steps = 192, ...options } = {}) {
  const cyclesOf = (times) => time(repeat(step, times), settings, options).cycles;
  return (cyclesOf(2 * steps) - cyclesOf(steps)) / steps;
}

/** A loop of so many turns, whose body may use any register but s11. */
export const loop = (body, turns) =>
  `li s11, ${turns}\n .balign 64\n9:${body}\n addi s11, s11, -1\n bnez s11, 9b`;

/** A load of a line that nothing has touched, which waits for no other. */
export const FRESH_LOAD = 'ld t0, 0(s0)\n addi s0, s0, 64';
/** The same, with the next address waiting for the data: two ALU cycles a step. */
export const CHAINED_LOAD = 'ld t0, 0(s0)\n add s0, s0, t0\n addi s0, s0, 64';
