import { expect, test } from 'vitest';
import { sandbox } from '../../support/cli.ts';
import { EXAMPLES } from '../importers/examples.ts';

test('import ends with what it found, and stores the good files beside a bad one', async () => {
  const { cli, json, write } = sandbox();
  write('results/sieve/stats.txt', EXAMPLES.gem5);
  write('results/fft/stats.txt', '');
  const { status, stdout, stderr } = await cli('import', 'results', '--name', 'gem5');
  expect(status).toBe(2);
  expect(stderr).toMatch(/^error: results.fft.stats\.txt: it is empty/);
  expect(stdout).toMatch(
    /sieve +1,200 +1,000 +1\.200[\s\S]*Mapped: [\s\S]*Unmapped: [\s\S]*Allows: +CPI error, CPI stack/,
  );
  expect(await json('show', 'gem5')).toMatchObject({
    run: 'gem5',
    benchmarks: [{ benchmark: 'sieve', counters: { 'l1d.misses': 30 } }],
  });
});

test('where no file can be read, nothing is stored', async () => {
  const { cli, snapshot } = sandbox();
  const { status, stdout } = await cli('import', 'absent.csv', '--json');
  expect([status, JSON.parse(stdout).error]).toEqual([
    2,
    expect.stringMatching(/absent.csv: there is no such file/),
  ]);
  expect(snapshot()).toEqual({});
});
