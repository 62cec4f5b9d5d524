import { expect, test } from 'vitest';
import { hasChanged, markingsOf } from '../../../analysis/review/notes.ts';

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

test("a benchmark's own newest note holds its mark, and another's is shown but never flagged", () => {
  const note = (benchmark, mark) => ({ counter: 'c', benchmark, mark, seen: seen(1, 2) });
  const notes = [note('x', 'expected'), note('y', 'fixed'), note('y', 'bug')];
  const rows = [{ counter: 'c', referencePerKilo: 1, candidatePerKilo: 9 }];
  expect(markingsOf(notes, rows, 'y').get('c')).toEqual({ note: notes[1], isChanged: true });
  expect(markingsOf(notes, rows, null).get('c')).toEqual({ note: notes[0], isChanged: false });
});
