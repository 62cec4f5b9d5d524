import { expect, test } from 'vitest';
import { SLOT_CAUSES } from '../../../analysis/vocabulary/stack.ts';
import { causeColour } from '../../../web/charts/colours.ts';
import { segmentsOf } from '../../../web/charts/stacks.ts';

const ROW = {
  benchmark: 'x',
  side: 'reference',
  'backend.memory.l2': 0.25,
  'backend.memory': 0.25,
  retiring: 0.5,
  'backend.core.div': 1,
};
const opened = (path) => segmentsOf(ROW, path).map(({ label, cpi, opens }) => [label, cpi, opens]);

test('a stack opens level by level, and each level sums to the one above', () => {
  expect(opened('')).toEqual([
    ['retiring', 0.5, false],
    ['back end', 1.5, true],
  ]);
  expect(opened('backend')).toEqual([
    ['core', 1, true],
    ['memory', 0.5, true],
  ]);
  expect(opened('backend.memory')).toEqual([
    ['not told apart', 0.25, false],
    ['L2', 0.25, false],
  ]);
});

test('every cause has a colour that none of its siblings has', () => {
  const paths = Object.keys(SLOT_CAUSES).flatMap((path) =>
    path.split('.').map((_, last, words) => words.slice(0, last + 1).join('.')),
  );
  const placed = [...new Set(paths)].map(
    (path) => `${path.replace(/\w+$/, '')} ${causeColour(path)}`,
  );
  expect(placed.join()).not.toContain('null');
  expect(new Set(placed).size).toBe(placed.length);
});
