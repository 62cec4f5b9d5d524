import { expect, test } from 'vitest';
import { loop, time } from '../timing.ts';

/** The misses of a chain of loads that takes these steps in each turn. */
function misses(steps, turns, prefetcher, settings = {}) {
  const body = steps.map((step) => `ld t0, 0(s0)\n add s0, s0, t0\n addi s0, s0, ${step}`);
  const chosen = {
    'l1d.prefetcher': prefetcher,
    'l1d.prefetchDistance': 1,
    'l1d.prefetchDegree': 1,
  };
  return time(loop(body.join('\n'), turns), { ...chosen, ...settings }).counters['l1d.misses'];
}

const late = (steps, turns, ...rest) =>
  misses(steps, 2 * turns, ...rest) - misses(steps, turns, ...rest);

test('next-line leaves only the first line of each page to miss, and no help for a stride', () => {
  expect(misses([64], 256, 'none')).toBe(256);
  expect(misses([64], 256, 'next-line')).toBe(4);
  expect(misses([256], 256, 'next-line')).toBe(256);
});

test('stride, once it has learnt, leaves the first access of each page', () => {
  expect(late([256], 256, 'stride')).toBe(256 / 16);
});

test('best-offset finds a stride without looking at PCs', () => {
  // Offsets of one to eight strides all win, and each leaves as many misses at the start of a page.
  const left = late([256], 1024, 'best-offset') / (1024 / 16);
  expect(left).toBeGreaterThanOrEqual(1);
  expect(left).toBeLessThanOrEqual(8);
});

test('spatial fetches the footprint of a region on its first access', () => {
  const irregular = [192, 448, 128, 256];
  expect(late(irregular, 64, 'none')).toBe(4 * 64);
  expect(late(irregular, 64, 'spatial')).toBe(64);
});
