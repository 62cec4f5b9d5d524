import { spawnSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { NAMED_PLATFORMS } from '../../../simulator/machine/platform.ts';
import { testWith } from '../../support/needs.ts';
import { gnu, runToEnd, scratchFolder } from './support.ts';

const CALL = 'slli zero, zero, 31; ebreak; srai zero, zero, 7';
const INPUT = 'first line\nsecond line\n';
const USES_PICOLIBC = String.raw`
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <time.h>
#include <unistd.h>
int main(int argc, char **argv) {
  if (argc < 2) return 1;
  char text[32] = "";
  int file = open("input.txt", O_RDONLY);
  lseek(file, 6, SEEK_SET);
  int count = read(file, text, sizeof text - 1);
  printf("%d %s %s %d: %s", argc, argv[argc - 2], argv[argc - 1], count, text);
  int absent = open("absent.txt", O_RDONLY);
  printf("%d %d %d %d\n", absent, errno, close(file), clock() != (clock_t)-1);
  return 42;
}`;

/** Builds for the memory of qemu's `virt` board. */
function compile(folder, xlen, ...flags) {
  writeFileSync(join(folder, 'program.c'), USES_PICOLIBC);
  const isa = xlen === 32 ? '-march=rv32imac -mabi=ilp32' : '-march=rv64imac -mabi=lp64';
  const library = '--specs=picolibc.specs --oslib=semihost -mcmodel=medany';
  const memory = '-Wl,--defsym=__flash=0x80000000,--defsym=__ram=0x80200000';
  gnu(
    folder,
    'gcc',
    ...`-O2 ${isa} ${library} ${memory} program.c -o program`.split(' '),
    ...flags,
  );
  return readFileSync(join(folder, 'program'));
}

for (const xlen of [32, 64]) {
  const qemu = `qemu-system-riscv${xlen}`;
  testWith('riscv64-unknown-elf-gcc', qemu)(`picolibc on RV${xlen} runs as under qemu`, () => {
    const folder = scratchFolder();
    const elf = compile(folder, xlen, '--crt0=semihost');
    writeFileSync(join(folder, 'input.txt'), INPUT);
    const board = '-M virt -bios none -display none -monitor none -serial none -nic none';
    const flags = `${board} -kernel program -semihosting-config enable=on,arg=one,arg=two`;
    const judged = spawnSync(qemu, flags.split(' '), { cwd: folder, encoding: 'utf8' });
    expect(judged.status).toBe(42);
    const inputs = { args: ['one', 'two'], files: { 'input.txt': Buffer.from(INPUT) } };
    expect(runToEnd(elf, inputs)).toMatchObject({ text: judged.stderr, exitCode: 42 });
  });
}

testWith('riscv64-unknown-elf-gcc')('start-up code that never calls exit is reported', () => {
  const elf = compile(scratchFolder(), 64);
  expect(() => runToEnd(elf)).toThrow(/an endless loop .* --crt0=semihost/);
});

test.each([
  ['a named file', 0, 3],
  ['a named file for writing', 4, 255],
])('a program that opens %s', (_, mode, result) => {
  const source = `li a0, 1; la a1, open; ${CALL}; la a1, exit; sd a0, 8(a1); li a0, 0x18; ${CALL}
    .data\n open: .dword path, ${mode}, 2\n exit: .dword 0x20026, 0\n path: .asciz "in"`;
  const options = { platform: NAMED_PLATFORMS.htif, files: { in: Buffer.from('x') } };
  expect(runToEnd(source, options).exitCode).toBe(result);
});
