import fc from 'fast-check';
import loadHighs from 'highs';
import { expect, test } from 'vitest';
import { measure } from '../../../analysis/measure/measure.ts';
import { RUN_LENGTH } from '../../../analysis/measure/protocol.ts';
import { solve } from '../../../analysis/measure/solver.ts';

const highs = await loadHighs();
const latency = (name) => ({ name, low: 1, high: 1000, isDelay: false });
const delay = (name) => ({ name, low: 0, high: 1000, isDelay: true });
const equation = (terms, cycles, weight = 1) => ({
  terms: terms.split(' '),
  low: cycles,
  high: cycles,
  weight,
});

/** Chains that take so many cycles a turn, after 7 cycles of overhead. */
const chains = (turns) =>
  Object.entries(turns).flatMap(([name, cycles]) =>
    [RUN_LENGTH, 2 * RUN_LENGTH].map((length) => ({
      benchmark: `chain.${name}.${length}`,
      cycles: 7 + (cycles * length) / name.split('-').length,
    })),
  );

test('a pair gives the sum of its two delays, so each has a range', () => {
  const { ranges } = solve(
    highs,
    [latency('a'), latency('m'), delay('am'), delay('ma')],
    [equation('a', 1), equation('m', 3), equation('a am m ma', 6)],
  );
  expect(Object.fromEntries(ranges)).toEqual({ a: [1, 1], m: [3, 3], am: [0, 2], ma: [0, 2] });
});

test('of solutions with equal residual, the one with the fewest delays is chosen', () => {
  const { values, ranges } = solve(highs, [latency('m'), delay('mm')], [equation('m mm', 5)]);
  expect(Object.fromEntries(values)).toEqual({ m: 5, mm: 0 });
  expect(ranges.get('m')).toEqual([1, 5]);
});

test('equations that contradict each other leave the residual on the lightest', () => {
  const { values, residuals } = solve(
    highs,
    [latency('a'), latency('m')],
    [equation('a', 2, 100), equation('m', 4, 100), equation('a m', 3)],
  );
  expect(Object.fromEntries(values)).toEqual({ a: 2, m: 4 });
  expect(residuals).toEqual([0, 0, 3]);
});

test('the ranges hold the latencies and delays that made the chains', async () => {
  const cycles = fc.integer({ min: 1, max: 9 });
  const delays = fc.array(fc.integer({ min: 0, max: 2 }), { minLength: 6, maxLength: 6 });
  const property = fc.asyncProperty(
    cycles,
    cycles,
    delays,
    async (load, mul, [al, la, am, ma, lm, ml]) => {
      const turns = {
        alu: 1,
        load,
        mul,
        'alu-load': 1 + load + al + la,
        'alu-mul': 1 + mul + am + ma,
        'load-mul': load + mul + lm + ml,
        'alu-load-mul': 1 + load + mul + al + lm + ma,
      };
      const { parameters } = await measure(chains(turns));
      expect([parameters['l1d.latency'].value, parameters['units.mul.latency'].value]).toEqual([
        load,
        mul,
      ]);
      const truth = {
        'alu.load': al,
        'load.alu': la,
        'alu.mul': am,
        'mul.alu': ma,
        'load.mul': lm,
        'mul.load': ml,
      };
      for (const [pair, value] of Object.entries(truth)) {
        expect(parameters[`bypass.${pair}`].low).toBeLessThanOrEqual(value);
        expect(parameters[`bypass.${pair}`].high).toBeGreaterThanOrEqual(value);
      }
    },
  );
  await fc.assert(property, { seed: 1, numRuns: 8 });
});

test('assuming one delay of a pair decides the other', async () => {
  const times = chains({ alu: 1, mul: 3, 'alu-mul': 6 });
  expect((await measure(times)).parameters['bypass.mul.alu'].value).toBeNull();
  const priors = { leastLatency: 1, leastDelay: 0, known: { 'bypass.alu.mul': 0 } };
  expect((await measure(times, priors)).parameters['bypass.mul.alu'].value).toBe(2);
});

test('an ALU whose chain takes two cycles is not held to the prior of one', async () => {
  expect((await measure(chains({ alu: 2 }))).parameters['units.alu.latency'].value).toBe(2);
});

test('a pair that is quicker than its parts leaves its delays undecided', async () => {
  const { parameters } = await measure(chains({ alu: 1, mul: 3, 'alu-mul': 3 }));
  expect(parameters['units.mul.latency'].value).toBe(3);
  expect(parameters['bypass.alu.mul']).toMatchObject({ value: null, low: null, high: null });
});

test('with no probe there is no reading', async () => {
  expect(await measure([{ benchmark: 'sieve', cycles: 100 }])).toEqual({
    parameters: {},
    observations: [],
    curves: [],
  });
});
