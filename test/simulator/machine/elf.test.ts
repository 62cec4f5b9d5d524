import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { Random } from '../../../analysis/vocabulary/random.ts';
import { readElf } from '../../../simulator/machine/elf.ts';
import { symbolAt } from '../../../simulator/machine/elf-routines.ts';
import { flatBinary, hexImage } from '../../../simulator/machine/memory-image.ts';
import { testWith } from '../../support/needs.ts';
import { elfOf, gnu, LINUX_EXIT, machineFor, scratchFolder } from './support.ts';

const SOURCE = `
  .globl _start
_start: call work
  ${LINUX_EXIT}
  .type work, @function
work: nop
inner: ret
  .size work, . - work
  nop
  .set __limit, 0x1234
  .data
table: .byte 1, 2, 3, 4, 5
  .bss
  .zero 100`;

function changed(offset, ...bytes) {
  const elf = elfOf(SOURCE);
  elf.set(bytes, offset);
  return elf;
}

test.each([32, 64])('an RV%i image is read back as it was written', (xlen) => {
  const program = readElf(elfOf(SOURCE, { xlen }), 'a.elf');
  expect(program).toMatchObject({ xlen, entry: 0x1_0000 });
  expect(program.segments[1]).toMatchObject({ address: 0x80_0000, size: 116, writable: true });
  expect(program.symbols.get('work')).toEqual({
    address: 0x1_0010,
    size: 8,
    kind: 'function',
    global: false,
  });
  expect(program.symbols.get('__limit')).toMatchObject({ address: 0x1234, kind: 'constant' });
});

test('a file whose physical addresses are all zero is loaded at its virtual ones', () => {
  const elf = elfOf(SOURCE);
  for (const header of [64, 120]) elf.fill(0, header + 24, header + 32);
  expect(readElf(elf, 'a.elf').segments.map(({ address }) => address)).toEqual([
    0x1_0000, 0x80_0000,
  ]);
});

test('an address is named after its function, or after the label before it in code', () => {
  const program = readElf(elfOf(SOURCE), 'a.elf');
  const names = [0xfffc, 0x1_0004, 0x1_0010, 0x1_0014, 0x1_0018, 0x80_0000].map((pc) =>
    symbolAt(program, pc),
  );
  expect(names).toEqual([null, '_start', 'work', 'work', null, null]);
});

test.each([
  ['an empty file', new Uint8Array(0), /a\.elf is not an ELF file/],
  ['a script', Buffer.from('#!/bin/sh\n'), /is not an ELF file/],
  ['an x86-64 program', changed(18, 62, 0), /for x86-64, not RISC-V/],
  ['an object file', changed(16, 1), /Link it first/],
  ['a shared object', changed(16, 3), /Link it with -static/],
  ['a program with an interpreter', changed(64, 3), /Link it with -static/],
  ['a big-endian program', changed(5, 2), /big-endian/],
  ['half a file', elfOf(SOURCE).subarray(0, 4100), /truncated.*ends at byte 4100/],
  [
    'a program that starts nowhere',
    changed(27, 9),
    /nothing is loaded at its entry point 0x9010000/,
  ],
])('%s is refused with the reason', (_, bytes, message) => {
  expect(() => readElf(bytes, 'a.elf')).toThrow(message);
});

test('a mutated file runs, or fails with an error of ours', () => {
  const random = new Random(1);
  const original = elfOf(SOURCE);
  const outcomes = new Set();
  for (let trial = 0; trial < 600; trial++) {
    const elf = original.slice();
    const places = [random.below(176), 4096 + random.below(28), elf.length - 1 - random.below(600)];
    for (const place of places) if (random.below(2)) elf[place] = random.bits();
    try {
      machineFor(elf).machine.run(100);
      outcomes.add('ran');
    } catch (error) {
      outcomes.add(error.name);
    }
  }
  expect(outcomes).toEqual(new Set(['ran', 'InputError', 'ProgramError']));
});

testWith('riscv64-unknown-elf-objcopy')('the flat binary is the one that objcopy makes', () => {
  const cwd = scratchFolder();
  writeFileSync(join(cwd, 'a.elf'), elfOf(SOURCE));
  gnu(cwd, 'objcopy', '-O', 'binary', 'a.elf', 'a.bin');
  const { address, bytes } = flatBinary(readElf(elfOf(SOURCE), 'a.elf'));
  expect(address).toBe(0x1_0000);
  expect(readFileSync(join(cwd, 'a.bin')).equals(bytes)).toBe(true);
});

test('a hex image has little-endian words at word addresses', () => {
  const program = readElf(elfOf('nop\n.data\n.byte 1, 2, 3, 4, 5'), 'a.elf');
  expect(hexImage(program, 4, 0x1_0000)).toBe(
    '@00000000\n00000013\n@001fc000\n04030201\n00000005\n',
  );
});
