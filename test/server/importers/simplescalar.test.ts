import { expect, test } from 'vitest';
import { EXAMPLES } from './examples.ts';
import { importContent } from './support.ts';

test('caches are found by the names that the options give them, and options are parameters', async () => {
  const { benchmarks, parameters } = await importContent(EXAMPLES.simplescalar);
  expect(benchmarks[0].counters).toMatchObject({
    'l1d.accesses': 300,
    'l1d.misses': 30,
    'branch.mispredicts': 7,
  });
  expect(parameters).toEqual({ 'ruu:size': 16, 'cache:dl1': 'mine:128:32:4:l' });
});
