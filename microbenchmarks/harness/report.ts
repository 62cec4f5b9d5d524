import type { Console } from './console.ts';

const MAX_DIGITS = 10;

/** t1 = a4 / 10 and t0 = a4 % 10 by shifts, which need no M extension and have no branch. */
const DIVIDE_BY_TEN = [
  'srli t0, a4, 1',
  'srli t1, a4, 2',
  'add t1, t1, t0',
  ...[4, 8, 16].flatMap((shift) => [`srli t0, t1, ${shift}`, 'add t1, t1, t0']),
  'srli t1, t1, 3',
  'slli t0, t1, 2',
  'add t0, t0, t1',
  'slli t0, t0, 1',
  'sub t0, a4, t0',
  // The quotient may be one too small.
  'sltiu t2, t0, 10',
  'addi t2, t2, -1',
  'sub t1, t1, t2',
  'andi t2, t2, 10',
  'sub t0, t0, t2',
];

function putText(console: Console, text: string): string {
  return [...text].flatMap((c) => [`li t0, ${c.charCodeAt(0)}`, ...console.put('t0')]).join('\n');
}

/**
 * Prints a4 in decimal and returns through a5. It leaves in t3 the number of instructions that a
 * number of ten digits would have taken beyond these.
 */
function decimal(console: Console, xlen: number): string {
  const convert = [
    ...DIVIDE_BY_TEN,
    'addi t0, t0, 48',
    'addi t4, t4, -1',
    'sb t0, 0(t4)',
    'mv a4, t1',
    'bnez a4, 1b',
  ];
  const print = ['lbu t0, 0(t4)', 'addi t4, t4, 1', ...console.put('t0')];
  // The padding loop of the caller takes two instructions a turn.
  if ((convert.length + print.length) % 2 === 1) print.push('nop');
  const perDigit = convert.length + print.length + 2;
  return `
  harness_decimal:
    ${xlen === 64 ? 'slli a4, a4, 32\n srli a4, a4, 32' : ''}
    mv t4, sp
    li t3, ${perDigit * MAX_DIGITS + 2}
  1:${convert.join('\n')}
  2:${print.join('\n')}
    addi t3, t3, -${perDigit}
    bne t4, sp, 2b
    jr a5`;
}

/**
 * `harness_report` prints the line of the benchmark named at a3, with the cycles in a1, the
 * instructions in a2 and, if a6 is set, the checksum in a0. It runs as many instructions whatever
 * the cycles are, so that sequence numbers in later benchmarks mean the same on every target.
 */
export function reportRoutine(console: Console, xlen: number): string {
  return `
  harness_report:
    ${console.begin}
    ${putText(console, '@bench ')}
    lbu t0, 0(a3)
  1:${console.put('t0').join('\n')}
    addi a3, a3, 1
    lbu t0, 0(a3)
    bnez t0, 1b
    ${putText(console, ' cycles=')}
    mv a4, a1
    jal a5, harness_decimal
  1:addi t3, t3, -2
    bnez t3, 1b
    ${putText(console, ' instructions=')}
    mv a4, a2
    jal a5, harness_decimal
    beqz a6, 2f
    ${putText(console, ' checksum=')}
    li t1, 28
  1:srl t0, a0, t1
    andi t0, t0, 15
    sltiu t2, t0, 10
    addi t2, t2, -1
    andi t2, t2, ${'a'.charCodeAt(0) - '0'.charCodeAt(0) - 10}
    add t0, t0, t2
    addi t0, t0, 48
    ${console.put('t0').join('\n')}
    addi t1, t1, -4
    bgez t1, 1b
  2:${putText(console, '\n')}
    ${console.flush}
    ret
  ${decimal(console, xlen)}`;
}
