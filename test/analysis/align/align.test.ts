import { expect, test } from 'vitest';
import { findDivergence } from '../../../analysis/align/divergence.ts';
import { intervalGaps } from '../../../analysis/align/intervals.ts';
import { functionGaps, pcGaps } from '../../../analysis/align/profiles.ts';
import { steadyTrace } from '../../support/results.ts';
import { timed } from '../runs.ts';

const column = (...values) => Float64Array.from(values);

test("the reference's intervals are shared out over the candidate's", () => {
  const withIntervals = (length, cycles) =>
    timed(
      1,
      {},
      {
        intervals: {
          firstInstruction: column(...cycles.map((_, row) => row * length)),
          instructions: column(...cycles.map(() => length)),
          cycles: column(...cycles),
          counters: {},
        },
      },
    );
  const gaps = intervalGaps({
    reference: withIntervals(300, [300, 900]),
    candidate: withIntervals(200, [200, 400, 1600]),
  });
  expect(gaps.map(({ reference, cpi }) => [reference, cpi])).toEqual([
    [200, 0],
    [400, 0],
    [600, 0.01],
  ]);
  expect(gaps[2]).toMatchObject({ firstInstruction: 400, lastInstruction: 599 });
});

test('the gap per PC adds up to the gap per function', () => {
  const withProfile = (...cycles) => {
    const ones = column(1, 1, 1);
    const profile = {
      pc: column(16, 20, 32),
      text: ['lw', 'add', 'ret'],
      symbol: ['main', 'main', 'leaf'],
      cycles: column(...cycles),
    };
    return timed(
      1,
      {},
      { profile: { ...profile, executions: ones, mispredicts: ones, misses: ones, latency: ones } },
    );
  };
  const pcs = pcGaps({
    reference: withProfile(1000, 1000, 5000),
    candidate: withProfile(9000, 3000, 4000),
  });
  expect(pcs[0]).toMatchObject({ pc: '0x10', text: 'lw', cpi: expect.closeTo(0.08) });
  expect(functionGaps(pcs)).toMatchObject([
    { symbol: 'main', cpi: expect.closeTo(0.1) },
    { symbol: 'leaf', cpi: expect.closeTo(-0.01) },
  ]);
});

const EVERYTHING = { first: 0, last: Infinity, shift: 0 };
const chunks = (...bounds) =>
  bounds.map(([first, count]) => steadyTrace(first, count).instructions);

test('traces that are cut into other chunks, and cover other ranges, agree where they overlap', async () => {
  const traces = { reference: chunks([0, 64], [64, 64]), candidate: chunks([32, 16], [48, 160]) };
  expect(await findDivergence(traces, EVERYTHING)).toEqual({
    compared: 96,
    path: null,
    timing: null,
  });
});

test('the first late commit and the first different PC are found', async () => {
  const candidate = chunks([0, 128]);
  for (let row = 40; row < 128; row++) candidate[0].end[row] += 9;
  candidate[0].pc[100] = 0x9000_0000;
  expect(
    await findDivergence({ reference: chunks([0, 64], [64, 64]), candidate }, EVERYTHING),
  ).toMatchObject({
    timing: { instruction: 40, cycles: { reference: 1, candidate: 10 } },
    path: { instruction: 100, pc: { reference: '0x80000000', candidate: '0x90000000' } },
  });
});
