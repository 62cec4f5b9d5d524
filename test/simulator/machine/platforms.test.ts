import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { NAMED_PLATFORMS } from '../../../simulator/machine/platform.ts';
import { SHARED, testWith } from '../../support/needs.ts';
import { elfOf, LINUX_EXIT, runToEnd } from './support.ts';

const { htif, xiangshan } = NAMED_PLATFORMS;
const HOST = '\n.data\ntohost: .dword 0\nfromhost: .dword 0\n';

for (const core of ['rsd', 'biriscv']) {
  testWith('shared')(
    `the ${core} programs print the instructions and checksums measured on the RTL`,
    () => {
      const folder = join(SHARED, 'rtl', core);
      const rows = readFileSync(join(folder, 'measured.csv'), 'utf8').trim().split('\n').slice(1);
      expect(rows).toHaveLength(12);
      for (const [name, , instructions, checksum] of rows.map((row) => row.split(','))) {
        const { text } = runToEnd(readFileSync(join(folder, `${name}.elf`)));
        expect(text).toContain(` instructions=${instructions} checksum=${checksum}\n`);
      }
    },
  );
}

test('a platform of addresses prints the bytes stored at its console, and ends at its exit', () => {
  const platform = { ...htif, kind: 'addresses', console: 0x4000_2000, exit: 0x4000_2004 };
  const source =
    "li a0, 0x40002000; li a1, 'h'; sb a1, 0(a0); sw a1, 0(a0); sw a1, 4(a0); sb a1, 0(a0)";
  expect(runToEnd(source, { platform, xlen: 32 })).toMatchObject({ text: 'hh', exitCode: 0 });
});

test('htif takes a request in two halves, so that an odd character is not an exit', () => {
  const source = `la a0, tohost; li a1, 'a'; li a2, 0x01010000; sw a1, 0(a0); sw a2, 4(a0)
    li a1, 7 * 2 + 1; sw a1, 0(a0); 1: j 1b ${HOST}`;
  expect(runToEnd(source, { platform: htif, xlen: 32 })).toMatchObject({ text: 'a', exitCode: 7 });
});

test('htif serves the write call and replies in fromhost, also on a linux platform', () => {
  const source = `la a0, tohost; la a1, call; sd a1, 0(a0); 1: ld a2, 8(a0); beqz a2, 1b
    ld a1, 0(a1); slli a1, a1, 1; ori a1, a1, 1; sd a1, 0(a0) ${HOST}
    call: .dword 64, 1, text, 3\n text: .ascii "abcd"`;
  expect(runToEnd(elfOf(source, { platform: htif }))).toMatchObject({ text: 'abc', exitCode: 3 });
});

test('xiangshan prints through its UART and ends at its trap instruction', () => {
  const source =
    "li a1, 0x40600000; lw a2, 8(a1); addi a2, a2, 'x'; sb a2, 4(a1); li a0, 1; .word 0x0005006b";
  expect(runToEnd(source, { platform: xiangshan })).toMatchObject({ text: 'x', exitCode: 1 });
  expect(() => runToEnd('.word 0x0005006b', { platform: htif })).toThrow(
    /illegal instruction 0x0005006b/,
  );
});

test('a custom CSR is plain storage if the platform lists it, and otherwise illegal', () => {
  const source = `csrwi 0x7c1, 9; csrr a0, 0x7c1; ${LINUX_EXIT}`;
  expect(
    runToEnd(source, { platform: { ...NAMED_PLATFORMS.linux, csrs: { 1985: 0 } } }).exitCode,
  ).toBe(9);
  expect(() => runToEnd(source)).toThrow(/List a custom CSR/);
});

test.each([
  ['a named file', 'data/in.txt', 0, 3],
  ['a file that exists only on the host', import.meta.filename, 0, 256 - 2],
  ['a named file for writing', 'data/in.txt', 1, 256 - 30],
])('a process that opens %s gets %$', (_, path, flags, result) => {
  const source = `li a0, -100; la a1, path; li a2, ${flags}; li a7, 56; ecall; ${LINUX_EXIT}
    .data\n path: .asciz "${path}"`;
  expect(runToEnd(source, { files: { './data/in.txt': Buffer.from('x') } }).exitCode).toBe(result);
});

test('unmapped memory reads as zero when it is mapped again', () => {
  const map = 'li a0, 0; li a1, 8192; li a3, 0x22; li a7, 222; ecall';
  const source = `${map}; mv s0, a0; li t0, 5; sd t0, 0(a0); li a7, 215; ecall
    ${map}; sub s0, s0, a0; ld a0, 0(a0); or a0, a0, s0; snez a0, a0; ${LINUX_EXIT}`;
  expect(runToEnd(source).exitCode).toBe(0);
});

test.each([
  [
    'nop\n broken: .word 0xffffffff',
    {},
    /^illegal instruction 0xffffffff at PC 0x10004 in broken\./,
  ],
  ['mul a0, a1, a2', { isa: 'rv64i' }, /mul a0, a1, a2.*Add the m extension/],
  ['ld a0, 8(zero)', {}, /a load from the unmapped address 0x8 at PC 0x10000/],
  ['ld a0, 8(zero)', { platform: htif }, /a load from the unmapped address 0x8 at PC 0x80000000/],
  ['auipc a0, 0; sw a0, 0(a0)', {}, /read-only address 0x10000 at PC 0x10004/],
  ['ret', {}, /a fetch from the unmapped address 0x0/],
  ['csrr a0, mcycle', {}, /illegal instruction.*needs a platform other than linux/],
  ['__libc_start_main: ld a0, 0(sp)', { platform: htif }, /address 0x0.*needs platform: linux/],
  ['ebreak', { platform: htif }, /^a breakpoint at PC 0x80000000/],
  ['ecall', { platform: htif }, /an ecall with no handler.*needs platform: linux/],
  [
    'la a0, 1f; csrw mtvec, a0; 1: unimp',
    { platform: htif },
    /where the trap handler itself begins/,
  ],
  ['li a2, 6; li a7, 131; ecall', {}, /the program aborted/],
])('%j fails with its cause and its PC', (source, options, message) => {
  expect(() => runToEnd(source, options)).toThrow(message);
});
