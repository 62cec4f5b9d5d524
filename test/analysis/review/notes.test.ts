import { expect, test } from 'vitest';
import { hasChanged } from '../../../analysis/review/notes.ts';

const seen = (reference, candidate) => ({ reference, candidate });

test('a difference has changed once it moves by more than 2% of the counter', () => {
  expect(hasChanged(seen(100, 200), seen(100, 203))).toBe(false);
  expect(hasChanged(seen(100, 200), seen(100, 210))).toBe(true);
  expect(hasChanged(seen(0, 0), seen(0, 0))).toBe(false);
});

test('a counter that appears or goes missing has changed', () => {
  expect(hasChanged(seen(1, null), seen(1, 0))).toBe(true);
  expect(hasChanged(seen(1, null), seen(1, null))).toBe(false);
});
