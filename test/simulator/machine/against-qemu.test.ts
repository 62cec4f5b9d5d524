import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { testWith } from '../../support/needs.ts';
import { firstDifference, randomProgram } from './random-program.ts';
import { elfOf, runToEnd, scratchFolder, underQemu } from './support.ts';

const isFloat = ({ extension }) => extension === 'f' || extension === 'd';
const FAMILIES = {
  // Debian's qemu has neither Zicbom nor Zicond.
  integer: (row) => !isFloat(row) && !row.extension.startsWith('zic'),
  'floating-point': isFloat,
};

for (const xlen of [32, 64]) {
  for (const [family, accepts] of Object.entries(FAMILIES)) {
    testWith(`qemu-riscv${xlen}`)(`random RV${xlen} ${family} instructions agree with qemu`, () => {
      const { source, texts } = randomProgram({ seed: xlen, xlen, count: 5000, accepts });
      const elf = elfOf(source, { xlen });
      const { stdout, status } = underQemu(elf, { xlen });
      expect(status).toBe(0);
      expect(firstDifference(texts, runToEnd(elf).bytes, stdout)).toBeNull();
    });
  }
}

const USES_GLIBC = String.raw`
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
static int ascending(const void *a, const void *b) {
  return (*(double *)a > *(double *)b) - (*(double *)a < *(double *)b);
}
int main(int argc, char **argv) {
  int count = 0;
  if (scanf("%d", &count) != 1) return 1;
  double *values = malloc(count * sizeof *values);
  for (int i = 0; i < count; i++) values[i] = sin(i) * exp(i / 100.0) + sqrtf(i);
  values = realloc(values, 1 << 22);
  qsort(values, count, sizeof *values, ascending);
  printf("%d %s %.17g %a %e\n", argc, argv[2], values[0], values[count / 2], values[count - 1]);
  free(values);
  char *zeros = calloc(1 << 22, 1), line[32];
  FILE *file = fopen(argv[1], "r");
  fseek(file, -7, SEEK_END);
  printf("%d %s", zeros[100], fgets(line, sizeof line, file));
  printf("%ld %p\n", ftell(file), (void *)fopen("absent", "r"));
  return 42;
}`;

testWith('riscv64-linux-gnu-gcc', 'qemu-riscv64')(
  'a static glibc program prints what it prints under qemu',
  () => {
    const cwd = scratchFolder();
    const contents = Buffer.from('first\nsecond\n');
    writeFileSync(join(cwd, 'main.c'), USES_GLIBC);
    writeFileSync(join(cwd, 'input.txt'), contents);
    execFileSync('riscv64-linux-gnu-gcc', ['-O2', '-static', 'main.c', '-lm'], { cwd });
    const elf = readFileSync(join(cwd, 'a.out'));
    const args = ['./input.txt', 'two words'];
    const expected = underQemu(elf, { args, input: '500', cwd });
    const actual = runToEnd(elf, {
      args,
      stdin: Buffer.from('500'),
      files: { 'input.txt': contents },
    });
    expect(actual.text).toContain('second');
    expect(actual.text).toBe(expected.stdout.toString());
    expect(actual.exitCode).toBe(expected.status);
  },
);
