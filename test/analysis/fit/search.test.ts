import { expect, test } from 'vitest';
import { search } from '../../../analysis/fit/search.ts';
import { Random } from '../../../analysis/vocabulary/random.ts';

const upTo = (count) => Array.from({ length: count }, (_, index) => index + 1);
const latency = (key, details = {}) => ({
  key,
  values: upTo(60),
  kind: 'linear',
  stage: 'latency',
  ...details,
});

/** Twelve programs whose cycles are `time(point, mix)`, each with a mix of four event counts. */
function problemOf(dimensions, time, truth, start, applies = () => true) {
  const random = new Random(7);
  const mixes = upTo(12).map(() => upTo(4).map(() => 10 + random.below(100)));
  const outcome = (point, index) => ({
    cycles: { main: 1000 + time(point, mixes[index]) },
    counters: {},
  });
  const cases = mixes.map((_, index) => ({
    name: `${index}`,
    role: 'program',
    cost: 1,
    reference: outcome(truth, index),
  }));
  return {
    space: { dimensions, applies, isLegal: () => true },
    cases,
    starts: [start],
    simulate: async (point, item) => outcome(point, Number(item.name)),
  };
}

const twoLatencies = (start, details) =>
  problemOf(
    [latency('a', details), latency('b'), latency('idle')],
    (p, mix) => p.a * mix[0] + p.b * mix[1],
    { a: 37, b: 4 },
    { idle: 5, ...start },
  );

test('it finds latencies far from the start, and tells which parameter made no difference', async () => {
  const fit = await search(twoLatencies({ a: 3, b: 20 }), { seed: 1 });
  expect(fit.point).toEqual({ a: 37, b: 4, idle: 5 });
  expect([...fit.constrained].sort()).toEqual(['a', 'b']);
  expect(fit.converged).toBe(true);
});

test('it follows a valley in which every single step is worse', async () => {
  const time = (p, mix) => (p.a + p.b) * 3 * mix[0] + p.a * mix[1];
  const problem = problemOf([latency('a'), latency('b')], time, { a: 2, b: 6 }, { a: 4, b: 4 });
  const meanError = (point) => Math.abs(time(point, [60, 60]) - time({ a: 2, b: 6 }, [60, 60]));
  expect(meanError({ a: 5, b: 4 })).toBeGreaterThan(meanError({ a: 4, b: 4 }));
  expect((await search(problem, { seed: 1 })).point).toEqual({ a: 2, b: 6 });
});

test('it crosses the plateau of a table that is far too large', async () => {
  const size = {
    key: 'size',
    values: upTo(12).map((n) => 2 ** n),
    kind: 'ordered',
    stage: 'missRate',
  };
  const problem = problemOf(
    [size],
    (p, mix) => 20 * Math.max(0, mix[0] - p.size),
    { size: 16 },
    { size: 4096 },
  );
  expect((await search(problem, { seed: 1 })).point).toEqual({ size: 16 });
});

test('within the range of a reading, it steps over a value that is worse', async () => {
  const values = upTo(14);
  const bits = { key: 'bits', values, kind: 'ordered', stage: 'missRate' };
  const misses = { 8: 2, 10: 0 };
  const problem = problemOf(
    [{ ...bits, measured: 8, plausible: values.slice(6) }],
    (p, mix) => (misses[p.bits] ?? 4) * mix[0],
    { bits: 10 },
    { bits: 8 },
  );
  expect((await search(problem, { seed: 1 })).point).toEqual({ bits: 10 });
});

test('a structure that loses at its defaults wins once its own parameter is fitted', async () => {
  const kind = { key: 'kind', values: ['plain', 'fancy'], kind: 'choice', stage: 'structure' };
  const time = (p, mix) => (p.kind === 'fancy' ? p.depth * mix[0] : 3 * mix[1]);
  const applies = (key, point) => key !== 'depth' || point.kind === 'fancy';
  const problem = problemOf(
    [kind, latency('depth')],
    time,
    { kind: 'fancy', depth: 3 },
    { kind: 'plain', depth: 40 },
    applies,
  );
  expect((await search(problem, { seed: 1 })).point).toEqual({ kind: 'fancy', depth: 3 });
});

test('a wrong reading is overruled', async () => {
  const fit = await search(twoLatencies({ a: 30, b: 4 }, { plausible: [30] }), { seed: 1 });
  expect(fit.point).toMatchObject({ a: 37, b: 4 });
});

test('counters decide between two causes that take the same time', async () => {
  const outcome = (p) => ({
    cycles: { main: 1000 + 10 * (p.mispredicts + p.misses) },
    counters: { 'branch.mispredicts': 5 * p.mispredicts, 'l1d.misses': 5 * p.misses },
  });
  const reference = outcome({ mispredicts: 30, misses: 10 });
  const problem = {
    space: {
      dimensions: [latency('mispredicts'), latency('misses')],
      applies: () => true,
      isLegal: () => true,
    },
    cases: [{ name: 'main', role: 'program', cost: 1, reference }],
    starts: [{ mispredicts: 20, misses: 20 }],
    simulate: async (point) => outcome(point),
  };
  expect((await search(problem, { seed: 1 })).point).toEqual({ mispredicts: 30, misses: 10 });
});

test('it never simulates an illegal point, and steps around one on which the candidate fails', async () => {
  const problem = twoLatencies({ a: 30, b: 4 });
  const { simulate } = problem;
  problem.space.isLegal = (point) => point.a <= 40;
  problem.simulate = async (point, item) => {
    expect(point.a).toBeLessThanOrEqual(40);
    return point.b === 5 ? null : simulate(point, item);
  };
  expect((await search(problem, { seed: 1 })).point).toMatchObject({ a: 37, b: 4 });
});

test('a budget of evaluations gives the same fit in whatever order the runs end', async () => {
  const fitWith = (delays) => {
    const problem = twoLatencies({ a: 3, b: 20 });
    const { simulate } = problem;
    problem.simulate = async (point, item) => {
      for (let ticks = delays.below(20); ticks > 0; ticks--) await null;
      return simulate(point, item);
    };
    return search(problem, { seed: 3, maxEvaluations: 60 });
  };
  const [first, second] = [await fitWith(new Random(1)), await fitWith(new Random(2))];
  expect(first.converged).toBe(false);
  expect(second).toEqual(first);
});

test('out of time, it returns the better of its starts', async () => {
  const problem = twoLatencies({ a: 3, b: 20 });
  problem.starts.push({ a: 35, b: 5, idle: 5 });
  const fit = await search(problem, { seed: 1, isOutOfTime: () => true });
  expect(fit).toMatchObject({ point: { a: 35, b: 5 }, converged: false });
});
