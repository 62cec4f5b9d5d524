/** Registers that every probe program sets once. The core cannot know that they are constant. */
export const ZERO = 's1';
export const ONE = 's2';
/** Points to a word that points to itself. `SCRATCH` bytes further on, probes may store. */
export const CELL = 's3';
export const SCRATCH = 256;
/** Points to the program's own page-aligned memory, whose contents are unknown. */
export const ARENA = 's4';

/** `count` lines, each made from its index. */
export function lines(count: number, line: (index: number) => string): string {
  return Array.from({ length: count }, (_, index) => line(index)).join('\n');
}

export const repeat = (count: number, line: string): string => lines(count, () => line);

/** Runs `body` a1 times. */
export const loop = (body: string): string => `1:addi a1, a1, -1\n${body}\n bnez a1, 1b`;

/** Sets `register` to `warmUp` until s9 is 0 and then to `timed`, with no branch. Uses s8 and t5. */
export const byPass = (register: string, warmUp: string, timed: string): string => `
    snez s8, s9
    neg s8, s8
    xor t5, ${warmUp}, ${timed}
    and t5, t5, s8
    xor ${register}, ${timed}, t5`;

/** Sets a register to a place in the arena. */
export const inArena = (register: string, offset: number): string =>
  `li ${register}, ${offset}\n add ${register}, ${register}, ${ARENA}`;

/** Makes `register` wait for `source` without changing its value. Uses t6. */
export const waitFor = (register: string, source: string): string =>
  `and t6, ${source}, ${ZERO}\n add ${register}, ${register}, t6`;

/**
 * A division by one. Signed and unsigned ones take turns, since some dividers answer at once when
 * they are asked the same thing twice.
 */
export const division = (index: number, to: string, from = to): string =>
  `${index % 2 ? 'div' : 'divu'} ${to}, ${from}, ${ONE}`;

export const divisions = (count: number, register: string): string =>
  lines(count, (index) => division(index, register));

/** Sets a register to the dividend that takes longest, signed or not: only its top bit is set. */
export const longestDividend = (register: string, xlen: number): string =>
  `slli ${register}, ${ONE}, ${xlen - 1}`;

/**
 * Steps a2 through every multiple of a3 below a4 + 1, a power of two, in an order that no
 * prefetcher follows. Uses t6.
 */
export const NEXT_OFFSET = 'slli t6, a2, 2\n add a2, a2, a3\n add a2, a2, t6\n and a2, a2, a4';

/** Starts `NEXT_OFFSET`. It goes on from `from` where that is given. */
export const offsets = (stride: number, bytes: number, from = 'zero'): string =>
  `li a3, ${stride}\n li a4, ${bytes - 1}\n mv a2, ${from}`;

/** Swaps t2 and t3. Steps that take turns give a prefetcher no stride. Uses t4. */
export const SWAP_STEPS = 'mv t4, t2\n mv t2, t3\n mv t3, t4';

/** Steps the shift register in a4, whose taps are in a5 and whose sign is a random bit. Uses t6. */
export function nextBit(xlen: number): string {
  const word = xlen === 64 ? 'w' : '';
  return `srai${word} t6, a4, 31\n slli${word} a4, a4, 1\n and t6, t6, a5\n xor a4, a4, t6`;
}

/** Values of a4 and a5 under which the bit of `nextBit` is random, always set or never set. */
export const BITS = {
  random: 'li a4, 0x2545f491\n li a5, 0x04c11db7',
  always: 'li a4, -1\n li a5, 1',
  never: 'li a4, 0\n li a5, 0',
};

/** Counts in a0 when the branch is not taken. A shorter skip could end in the same fetch block. */
export const skipOn = (branch: string): string =>
  `${branch}, .+20\n addi a0, a0, 1\n${repeat(3, 'nop')}`;
