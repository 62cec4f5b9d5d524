import fc from 'fast-check';
import { expect, test } from 'vitest';
import {
  effectOf,
  grid,
  sampleOfGrid,
  withParetoFront,
} from '../../../analysis/what-if/designs.ts';

const AXES = { a: [1, 2, 3, 4], b: ['x', 'y'], c: [10, 20, 30, 40, 50, 60, 70, 80] };
const distinct = (designs) => new Set(designs.map((design) => JSON.stringify(design))).size;

test('a grid has every combination once', () => {
  expect([grid(AXES).length, distinct(grid(AXES))]).toEqual([64, 64]);
});

test('a sample depends only on its seed, repeats no design and covers each axis evenly', () => {
  const sample = sampleOfGrid(AXES, 8, 5);
  expect(sample).toEqual(sampleOfGrid(AXES, 8, 5));
  expect(sample).not.toEqual(sampleOfGrid(AXES, 8, 6));
  expect(sample.map(({ c }) => c).sort()).toEqual(AXES.c);
  expect(distinct(sampleOfGrid(AXES, 63, 1))).toBe(63);
  expect(sampleOfGrid(AXES, 1000, 1)).toHaveLength(64);
});

test('a design is on the Pareto front exactly when no other dominates it', () => {
  const small = fc.integer({ min: 1, max: 5 });
  const dominates = (a, b) =>
    a.cpi <= b.cpi &&
    a.storageBits <= b.storageBits &&
    (a.cpi < b.cpi || a.storageBits < b.storageBits);
  fc.assert(
    fc.property(fc.array(fc.record({ cpi: small, storageBits: small })), (designs) =>
      withParetoFront(designs).every(
        (design) => design.isPareto !== designs.some((other) => dominates(other, design)),
      ),
    ),
    { seed: 1 },
  );
});

test("a parameter's effect is the geometric mean at each value, in numeric order", () => {
  const designs = [
    [16, 1],
    [16, 4],
    [8, 3],
  ].map(([size, cpi]) => ({ settings: { size }, cpi }));
  expect(effectOf(designs, 'size')).toEqual([
    { value: 8, cpi: expect.closeTo(3) },
    { value: 16, cpi: expect.closeTo(2) },
  ]);
});
