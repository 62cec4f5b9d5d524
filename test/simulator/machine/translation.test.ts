import { expect, test } from 'vitest';
import { Kind } from '../../../simulator/isa/kinds.ts';
import { Step } from '../../../simulator/machine/executed.ts';
import { NAMED_PLATFORMS } from '../../../simulator/machine/platform.ts';
import { firstDifference, randomProgram } from './random-program.ts';
import { elfOf, interpreted, LINUX_EXIT, machineFor, runToEnd } from './support.ts';

const isFloat = ({ extension }) => extension === 'f' || extension === 'd';
const FAMILIES = {
  integer: (row) => !isFloat(row) && row.kind < Kind.Atomic,
  'floating-point': isFloat,
};

for (const xlen of [32, 64]) {
  for (const [family, accepts] of Object.entries(FAMILIES)) {
    test(`translated RV${xlen} ${family} instructions agree with the interpreter`, () => {
      const { source, texts } = randomProgram({
        seed: xlen,
        xlen,
        count: 800,
        rounds: 48,
        accepts,
      });
      const elf = elfOf(source, { xlen });
      const { machine, bytes } = runToEnd(elf);
      const expected = interpreted(elf);
      expect(machine.translator.translated).toBeGreaterThan(10_000);
      expect(firstDifference(texts, bytes, expected.bytes)).toBeNull();
      expect(machine.instret).toBe(expected.machine.instret);
    });
  }
}

test('a run stops at exactly its limit, also within a translated loop with calls', () => {
  const { machine } = machineFor('1: jal count; j 1b; count: addi a0, a0, 1; ret');
  for (const count of [400_000, 1, 3_000_002, 9]) expect(machine.run(count)).toBe(Step.Done);
  expect(machine.translator.translated).toBeGreaterThan(3_000_000);
  expect([machine.instret, machine.hart.wide[10]]).toEqual([3_400_012, 850_003n]);
});

test('translated code goes on as memory grows, and a fault in it names its own PC', () => {
  const source = `la a1, array; 1: sd a1, 0(a1); addi a1, a1, 32; j 1b\n.bss\n array: .zero 1 << 23`;
  const { machine } = machineFor(source);
  expect(() => machine.run(1e7)).toThrow(/address 0x1000000 at PC 0x10008/);
  expect(machine.translator.translated).toBeGreaterThan(500_000);
  expect(machine.hart.memory.wordAt(0xff_ffe0)).toBe(0xff_ffe0);
});

test('translated code is dropped at fence.i', () => {
  const source = `li s0, 2; 1: li s1, 100000; 2: li a0, 3; addi s1, s1, -1; bnez s1, 2b
    lw a1, new; sw a1, 2b, t0; fence.i; addi s0, s0, -1; bnez s0, 1b
    sd a0, tohost, t0; new: li a0, 9 \n.data\n tohost: .dword 0`;
  const { machine, exitCode } = runToEnd(source, { platform: NAMED_PLATFORMS.htif });
  expect(machine.translator.translated).toBeGreaterThan(200_000);
  expect(exitCode).toBe(4);
});

test('a short program is only interpreted', () => {
  const { machine } = runToEnd(`li s1, 1000; 1: addi s1, s1, -1; bnez s1, 1b; ${LINUX_EXIT}`);
  expect(machine.translator.translated).toBe(0);
});
