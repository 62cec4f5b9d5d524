import fc from 'fast-check';
import { expect, test } from 'vitest';
import { compile } from '../../../microbenchmarks/compiler/compile.ts';
import { targetOf } from '../../../microbenchmarks/compiler/target.ts';
import { buildProgram } from '../../../microbenchmarks/harness/build.ts';
import { readElf } from '../../../simulator/machine/elf.ts';
import { NAMED_PLATFORMS } from '../../../simulator/machine/platform.ts';
import { resolveParameters } from '../../../simulator/parameters/resolve.ts';
import { simulate } from '../../../simulator/simulate.ts';

const parameters = resolveParameters({ engine: 'functional' });

function programOf(source, isa, platform = NAMED_PLATFORMS.htif) {
  return buildProgram(
    { isa, platform },
    { name: 'test', kind: 'workload', benchmarks: ['test'] },
    () => ({
      benchmarks: [{ name: 'test', timed: 'jal kernel', checksum: true }],
      support: compile(source, targetOf(isa)),
    }),
  );
}

function resultOf(source, isa) {
  const program = readElf(programOf(source, isa).build(), 'test');
  const options = { name: 'test', parameters, platform: NAMED_PLATFORMS.htif, isa, brief: true };
  return Number.parseInt(simulate(program, options).benchmarks[0].checksum, 16);
}

const UNSIGNED = {
  '+': (a, b) => a + b,
  '-': (a, b) => a - b,
  '*': Math.imul,
  '/': (a, b) => Math.floor(a / b),
  '%': (a, b) => a % b,
  '&': (a, b) => a & b,
  '^': (a, b) => a ^ b,
  '<': (a, b) => Number(a < b),
  '>=': (a, b) => Number(a >= b),
  '!=': (a, b) => Number(a !== b),
};

test.each(['rv32im', 'rv64im', 'rv32i', 'rv64i'])(
  'on %s, unsigned arithmetic wraps at 32 bits',
  (isa) => {
    const divisor = fc.oneof(
      fc.integer({ min: 1, max: 2 ** 31 - 1 }),
      fc.constantFrom(1, 8, 2047, 2048, 4096),
    );
    const operands = [
      fc.integer({ min: 0, max: 2 ** 32 - 1 }),
      divisor,
      fc.constantFrom(...Object.keys(UNSIGNED)),
      fc.boolean(),
    ];
    fc.assert(
      fc.property(...operands, (a, b, operator, isConstant) => {
        const source = `u32 kernel() { u32 a = ${a}u, b = ${b}u; return a ${operator} ${isConstant ? b : 'b'}; }`;
        expect(resultOf(source, isa)).toBe(UNSIGNED[operator](a, b) >>> 0);
      }),
      { seed: 1, numRuns: 60 },
    );
  },
);

test('a value survives the calls in the rest of its expression', () => {
  const source = `
    int fibonacci(int n) { return n < 2 ? n : fibonacci(n - 1) + fibonacci(n - 2); }
    u32 kernel() { return fibonacci(fibonacci(7)); }`;
  expect(resultOf(source, 'rv32im')).toBe(233);
});

test('a mistake in the source is named with what comes before it', () => {
  expect(() => compile('u32 kernel() { return 1 }', targetOf('rv32i'))).toThrow(
    /Expected ";" after ".*return 1"/,
  );
});

test('a program that is too large for the platform is refused', () => {
  const platform = { ...NAMED_PLATFORMS.htif, dataSize: 8192 };
  const program = programOf('u32 big[4096]; u32 kernel() { return 0; }', 'rv32i', platform);
  expect(program.build).toThrow(/dataSize is 8192/);
});
