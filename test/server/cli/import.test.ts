import { gzipSync } from 'node:zlib';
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

test('a raw counter that is named like the slots takes no part in the stack', async () => {
  const { json, write } = sandbox();
  const heading = 'benchmark,cycles,instructions,slots,slots.mine,slots.retiring,slots.backend';
  write('wide.csv', `${heading}\nsieve,1000,1000,4000,77,1000,3000\n`);
  const [{ stack }] = (await json('import', 'wide.csv')).benchmarks;
  expect(stack).toEqual({ retiring: 0.25, badSpeculation: 0, frontend: 0, backend: 0.75 });
  const raw = await json('sql', 'SELECT counter FROM counters WHERE raw ORDER BY counter');
  expect(raw.rows.flat()).toEqual(expect.arrayContaining(['slots', 'slots.mine']));
});

test('a run is named after its file, and only a like name is suggested for it', async () => {
  const { cli, json, write } = sandbox();
  write('a.csv.gz', gzipSync('benchmark,cycles,instructions\nsieve,1200,1000\n'));
  expect(await json('import', 'a.csv.gz')).toMatchObject({ run: 'a-1' });
  expect((await cli('show', 'a1')).stderr).toContain('Did you mean "a-1"?');
  expect((await cli('show', 'nope')).stderr).not.toContain('Did you mean');
});
