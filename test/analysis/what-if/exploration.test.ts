import { expect, test } from 'vitest';
import { lengthOf } from '../../../analysis/vocabulary/what-if.ts';
import { explore } from '../../../analysis/what-if/exploration.ts';
import { predictorOf } from '../../../analysis/what-if/predictor.ts';

const OWN = [8, 8];

/** A predictor for a graph whose critical path at each setting is `criticalAt`. */
function explored(criticalAt) {
  const reaches = [0, 1].map((key) => ({ key, low: 2, high: 32 }));
  const stretch = explore({ own: OWN, reaches, criticalAt });
  const { cycles } = stretch.timings[0];
  return predictorOf({ keys: ['a', 'b'], latencies: OWN, cycles, stretches: [stretch] });
}

const byLength = (paths, latencies) =>
  paths.toSorted((a, b) => lengthOf(a, latencies) - lengthOf(b, latencies));

test('where the time is the longest of some paths, every answer is exact', () => {
  const paths = [
    { fixed: 0, counts: [100, 0] },
    { fixed: 0, counts: [0, 90] },
    { fixed: 500, counts: [0, 0] },
  ];
  const predict = explored((latencies) => byLength(paths, latencies).at(-1));
  expect(predict({ a: 13 })).toBeCloseTo(1300);
  expect(predict({ a: 3 })).toBeCloseTo(720);
  expect(predict({ a: 3, b: 4 })).toBeCloseTo(500);
});

test('a path that exists only at some settings does not decide at the others', () => {
  // The time grows with a latency up to 16 cycles, and then no more.
  const paths = [
    { fixed: 1000, counts: [100, 0] },
    { fixed: 2600, counts: [0, 0] },
  ];
  const predict = explored((latencies) => byLength(paths, latencies)[0]);
  for (const a of [3, 6, 12, 20, 28])
    expect(Math.abs(predict({ a }) / Math.min(1000 + 100 * a, 2600) - 1)).toBeLessThan(0.02);
});
