import { RUN_LENGTH } from '../../analysis/measure/protocol.ts';
import type { Benchmark } from '../harness/harness.ts';
import { CELL, division, lines, longestDividend, ONE, ZERO } from './assembly.ts';
import { type ProbeGroup, type Subject, type WarmProbe, warmProbe } from './probe.ts';

type Run = Omit<WarmProbe, 'body'> & { instruction(index: number): string };

/** Straight-line code at two lengths, whose difference holds no overhead and no branch. */
export function atTwoLengths(subject: Subject, { instruction, ...probe }: Run): Benchmark[] {
  return [RUN_LENGTH, 2 * RUN_LENGTH].map((length) =>
    warmProbe(subject, {
      // Divisions take long, and leave the front end time to catch up.
      passes: probe.name.includes('div') ? 3 : undefined,
      ...probe,
      name: `${probe.name}.${length}`,
      body: lines(length, instruction),
    }),
  );
}

/** Sets fa0 to 1.5 and fa1 to a little over 1, with full significands that allow no short cut. */
export const floatOperands = (format: string): string => `
    li t0, 0x3fc12345
    fmv.w.x fa0, t0
    li t0, 0x3f812345
    fmv.w.x fa1, t0
    ${format === 'd' ? 'fcvt.d.s fa0, fa0\n fcvt.d.s fa1, fa1' : ''}`;

/** Each instruction takes the result of the one before; `units` says which class each is of. */
function chain(subject: Subject, units: string[], prepare: string): Benchmark[] {
  const { float, load } = subject;
  const links: Record<string, (turn: number) => string> = {
    alu: () => `add a0, a0, ${ZERO}`,
    mul: () => `mul a0, a0, ${ONE}`,
    div: (turn) => division(turn, 'a0'),
    load: () => `${load} a0, 0(a0)`,
    fadd: () => `fadd.${float} fa0, fa0, fa1`,
    fmul: () => `fmul.${float} fa0, fa0, fa1`,
    fdiv: () => `fdiv.${float} fa0, fa0, fa1`,
    fmisc: () => `fsgnj.${float} fa0, fa0, fa1`,
  };
  return atTwoLengths(subject, {
    name: `chain.${units.join('-')}`,
    prepare,
    instruction: (i) => links[units[i % units.length]](Math.floor(i / units.length)),
  });
}

/** A chain of one instruction that keeps no operand small, with the result as its checksum. */
function arithmetic(subject: Subject, name: string, instruction: string): Benchmark[] {
  const prepare = 'li a0, 0x1234567\n li a3, -0x61c88647';
  return atTwoLengths(subject, { name, prepare, instruction: () => instruction, checksum: true });
}

export function integerLatency(subject: Subject): ProbeGroup {
  const pointer = `mv a0, ${CELL}`;
  const probes = [
    ...arithmetic(subject, 'chain.alu', 'add a0, a0, a3'),
    ...arithmetic(subject, 'operation.shift', 'sll a0, a0, a3'),
    ...chain(subject, ['load'], pointer),
    ...chain(subject, ['alu', 'load'], pointer),
  ];
  if (subject.hasMultiply) {
    probes.push(
      ...arithmetic(subject, 'chain.mul', 'mul a0, a0, a3'),
      ...arithmetic(subject, 'operation.mulh', 'mulhu a0, a0, a3'),
      ...chain(subject, ['alu', 'mul'], pointer),
      ...chain(subject, ['load', 'mul'], pointer),
      ...chain(subject, ['alu', 'load', 'mul'], pointer),
    );
  }
  return { name: 'probe-latency', probes };
}

/** Chains of divisions whose dividend has `bits` bits, and whose quotient has as many or none. */
function divisionSizes(subject: Subject, bits: number): Benchmark[] {
  const prepare = `slli a0, ${ONE}, ${bits - 1}\n li a3, -1\n li a4, -3`;
  const sized = (quotient: number, instruction: Run['instruction']) =>
    atTwoLengths(subject, { name: `divide.${bits}.${quotient}`, prepare, instruction });
  if (bits === subject.xlen) return sized(0, (i) => `remu a0, a0, ${i % 2 ? 'a3' : 'a4'}`);
  return sized(bits, (i) => division(i, 'a0'));
}

export function divisionLatency(subject: Subject): ProbeGroup {
  const { xlen } = subject;
  const dividend = longestDividend('a0', xlen);
  const probes = [
    ...chain(subject, ['div'], dividend),
    ...chain(subject, ['alu', 'div'], dividend),
    ...chain(subject, ['mul', 'div'], dividend),
    ...[1, xlen / 4, xlen / 2, xlen].flatMap((bits) => divisionSizes(subject, bits)),
    ...atTwoLengths(subject, {
      name: 'divide.0.0',
      prepare: 'li a0, 0',
      instruction: (i) => division(i, 'a0'),
    }),
  ];
  return { name: 'probe-division', probes: subject.hasDivide ? probes : [] };
}

const FLOAT_CHAINS = [
  ...['fadd', 'fmul', 'fdiv', 'fmisc'],
  ...['fadd-fmul', 'fadd-fdiv', 'fadd-fmisc', 'fmul-fdiv', 'fmul-fmisc', 'fadd-fmul-fmisc'],
];

export function floatLatency(subject: Subject): ProbeGroup {
  const { float } = subject;
  if (!float) return { name: 'probe-float', probes: [] };
  const prepare = floatOperands(float);
  const operation = (name: string, ...cycle: string[]) =>
    atTwoLengths(subject, { name, prepare, instruction: (i) => cycle[i % cycle.length] });
  const probes = [
    ...FLOAT_CHAINS.flatMap((units) => chain(subject, units.split('-'), prepare)),
    ...operation('operation.fmadd', `fmadd.${float} fa0, fa0, fa1, fa1`),
    ...operation(
      'chain.fmisc-alu-fmisc',
      'fmv.x.w a0, fa0',
      `add a0, a0, ${ZERO}`,
      'fmv.w.x fa0, a0',
    ),
  ];
  return { name: 'probe-float', probes };
}
