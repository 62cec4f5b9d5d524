import { expect, test } from 'vitest';
import { EXAMPLES } from './examples.ts';
import { benchmarkIn } from './support.ts';

test('rows are read under their heading, for the core that committed most', async () => {
  const { counters, segments } = await benchmarkIn(EXAMPLES.sniper);
  expect(counters).toMatchObject({ 'l1d.misses': 30, 'l1d.hits': 270, 'l2.misses': 4 });
  expect(counters['l3.misses']).toBeUndefined();
  expect(segments.map(({ instructions }) => instructions)).toEqual([0, 1000]);
});
