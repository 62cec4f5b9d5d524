import { expect, test } from 'vitest';
import { clusterIntervals } from '../../../analysis/sampling/clustering.ts';
import { chooseSlices } from '../../../analysis/sampling/slices.ts';

const inBlock = (block) => new Map([[block, 1000]]);
/** 30 intervals in block 1, 10 in block 2, and 20 more in each of blocks 1 and 3. */
const BLOCKS = [
  [1, 30],
  [2, 10],
  [1, 20],
  [3, 20],
].flatMap(([block, count]) => Array(count).fill(block));
const VECTORS = BLOCKS.map(inBlock);
const LENGTHS = BLOCKS.map(() => 1000);

test.each([3, 8, 200])('with up to %i points, each phase gets its share of the weight', (most) => {
  const { points, phases } = clusterIntervals(VECTORS, LENGTHS, most);
  const weightOf = (block) =>
    points
      .filter(({ interval }) => BLOCKS[interval] === block)
      .reduce((sum, { weight }) => sum + weight, 0);
  expect(points.length).toBeLessThanOrEqual(most);
  for (const [block, share] of [
    [1, 50 / 80],
    [2, 10 / 80],
    [3, 20 / 80],
  ])
    expect(weightOf(block)).toBeCloseTo(share);
  expect(phases.map((point) => BLOCKS[points[point].interval])).toEqual(BLOCKS);
});

test('the points of a program with one phase are spread over its length', () => {
  const { points } = clusterIntervals(
    LENGTHS.map(() => inBlock(1)),
    LENGTHS,
    4,
  );
  expect(points.map(({ interval }) => Math.floor(interval / 20))).toEqual([0, 1, 2, 3]);
});

test('a phase that recurs is sampled early and late in its runs, and never at their edges', () => {
  const blocks = Array.from({ length: 480 }, (_, index) => Math.floor(index / 40) % 2);
  const { points } = clusterIntervals(
    blocks.map(inBlock),
    blocks.map(() => 1000),
    20,
  );
  const places = points.map(({ interval }) => interval % 40);
  expect(Math.min(...places)).toBeGreaterThanOrEqual(4);
  expect(Math.max(...places)).toBeLessThan(36);
  // A CPI that rises steadily through each run would come out right.
  const mean = points.reduce((sum, { weight }, index) => sum + weight * places[index], 0);
  expect(Math.abs(mean - 19.5)).toBeLessThan(1);
});

const REGION = { benchmark: 'a b/c', start: 29_500, end: 40_250, intervalLength: 1000 };

test('slices stay inside the timed region, and weigh by the instructions there', () => {
  const { slices } = chooseSlices(REGION, VECTORS, { points: 100 });
  expect(slices[0]).toEqual({
    interval: 29,
    start: 29_500,
    end: 30_000,
    weight: 500 / 10_750,
    name: 'a-b-c_29_0.046512',
  });
  expect(slices.at(-1)).toMatchObject({ start: 40_000, end: 40_250 });
});

test('given points outside the region are dropped, and having none inside is an error', () => {
  const given = [
    { interval: 2, weight: 0.5 },
    { interval: 35, weight: 0.125 },
    { interval: 31, weight: 0.375 },
  ];
  expect(chooseSlices(REGION, VECTORS, { given }).slices).toMatchObject([
    { interval: 31, weight: 0.75 },
    { interval: 35, weight: 0.25 },
  ]);
  expect(() => chooseSlices(REGION, VECTORS, { given: given.slice(0, 1) })).toThrow(
    /Check --interval/,
  );
});
