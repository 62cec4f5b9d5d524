import { expect, test } from 'vitest';
import { compare } from '../../../analysis/compare/compare.ts';
import { explain } from '../../../analysis/compare/explain.ts';
import { resultOf } from '../../support/results.ts';
import { runsOf } from '../runs.ts';

const at = (name, cycles, fields = {}) => resultOf(name, { cycles, ...fields });

test('errors are on CPI, worst first, and benchmarks without a partner are named', () => {
  const comparison = compare(
    runsOf([at('a', 1000), at('b', 2000), at('c', 1)], [at('b', 1000), at('d', 1), at('a', 1100)]),
  );
  expect(comparison.benchmarks.map(({ benchmark, error }) => [benchmark, error])).toEqual([
    ['b', -0.5],
    ['a', expect.closeTo(0.1)],
  ]);
  expect(comparison).toMatchObject({
    meanAbsError: expect.closeTo(0.3),
    maxAbsError: 0.5,
    unpaired: { reference: ['c'], candidate: ['d'] },
  });
});

test('two lone benchmarks pair whatever their names', () => {
  expect(compare(runsOf(at('stats', 1000), at('sieve', 1250))).maxAbsError).toBe(0.25);
});

test("a side with no instruction counter takes the other's count", () => {
  const [row] = compare(runsOf(at('a', 2000, { instructions: null }), at('a', 3000))).benchmarks;
  expect(row).toMatchObject({ referenceCpi: 2, candidateCpi: 3 });
});

test('runs with nothing to compare are refused', () => {
  expect(() => compare(runsOf([at('a', 1), at('b', 1)], at('c', 1)))).toThrow(
    /no benchmark in common \(a and b against c\)/,
  );
  expect(() => compare(runsOf(at('a', null), at('a', 1)))).toThrow(/no benchmark with a CPI/);
});

const slice = (name, cycles, weight, instructions = 1000) =>
  at(name, cycles, { instructions, slice: { of: 'gcc', weight } });

test('slices combine by weighted CPI, over those that both sides have', () => {
  const reference = [
    slice('s0', 1000, 0.6),
    slice('s1', 8000, 0.2, 2000),
    slice('s2', 9000, 0.2),
    at('gcc', 3200),
  ];
  const candidate = [slice('s0', 1000, 0.6), slice('s1', 12_000, 0.2, 2000), at('gcc', 2250)];
  const { benchmarks } = compare(runsOf(reference, candidate));
  expect(benchmarks).toMatchObject([
    {
      benchmark: 'gcc',
      referenceCpi: expect.closeTo(0.75 * 1 + 0.25 * 4),
      candidateCpi: expect.closeTo(0.75 * 1 + 0.25 * 6),
      slices: { count: 2, weight: 0.8, worst: { benchmark: 's1', error: 0.5 } },
    },
  ]);
});

test('a stack is the CPI in proportion to the slots, also where a source stops at an inner node', () => {
  const counters = {
    'slots.retiring': 1000,
    'slots.frontend': 1000,
    'slots.backend.memory.l2': 2000,
  };
  const [{ stacks }] = compare(runsOf(at('a', 2000, { counters }), at('a', 2000))).benchmarks;
  expect(stacks.reference.top).toEqual({
    retiring: 0.5,
    badSpeculation: 0,
    frontend: 0.5,
    backend: 1,
  });
  expect(stacks.candidate).toBeNull();
});

test('a counter that one side lacks is missing, not zero, and the largest effect comes first', () => {
  const reference = at('a', 1000, { counters: { rare: 1, 'l1d.misses': 100, own: 5 } });
  const candidate = at('a', 1000, { counters: { rare: 3, 'l1d.misses': 150 } });
  expect(explain(runsOf(reference, candidate), 'a').counters).toMatchObject([
    { counter: 'l1d.misses', kind: 'vocabulary', change: 0.5 },
    { counter: 'rare', kind: 'raw', change: 2 },
    { counter: 'own', candidate: null, change: null },
  ]);
});
