import { beforeAll, expect, test } from 'vitest';
import { loadTrace } from '../../../server/store/load-trace.ts';
import { findRun } from '../../../server/store/runs.ts';
import { sandbox } from '../../support/cli.ts';

const { cli, json, write, workspace } = sandbox();

beforeAll(async () => {
  await json('run', 'xiangshan', 'overlap', '--trace', '--name', 'good');
  await json(
    'run',
    'xiangshan',
    'overlap',
    '--trace',
    '--name',
    'bad',
    '--set',
    'lsu.overlapBytes=64',
  );
});

/** The mnemonics of the memory instructions in a range of the buggy run. */
async function accessesIn({ firstInstruction: first, lastInstruction: last }) {
  const { text, flushed } = await loadTrace(findRun(workspace, 'bad'), 'overlap', { first, last });
  return text
    .filter((line, row) => !flushed[row] && /^[ls]w /.test(line))
    .map((line) => line.slice(0, 2));
}

test('in the overlap bug the stack blames DRAM, and the tree and the checklist blame parallelism', async () => {
  const {
    benchmarks: [row],
    explanation,
  } = await json('compare', 'good', 'bad');
  const gap = row.candidateCpi - row.referenceCpi;
  const [before, after] = ['reference', 'candidate'].map(
    (side) => row.stacks[side].causes['backend.memory.dram'],
  );
  expect(after - before).toBeGreaterThan(0.8 * gap);
  expect(row.gap[0].node).toBe('memory.dram.parallelism');
  expect(row.gap[0].cpi).toBeGreaterThan(0.7 * gap);
  expect(Math.abs(row.unexplained)).toBeLessThan(0.1 * gap);
  const likely = explanation.mlp.checklist.filter(({ verdict }) => verdict === 'likely');
  expect(likely.map(({ suspect }) => suspect)).toEqual(['memory-dependence speculation']);
});

test.each([[['--against', 'good']], [[]]])(
  'the top cluster holds the guilty store and load (%j)',
  async (flags) => {
    const {
      anomalies: [worst],
    } = await json('clusters', 'bad', ...flags);
    expect(worst).toMatchObject({ mlp: 1, expectedMlp: 2 });
    expect(await accessesIn(worst)).toEqual(['lw', 'sw', 'lw']);
  },
);

test('anonymous exports give the finding and its instructions, with no parameters beside it', async () => {
  for (const name of ['good', 'bad']) {
    await json('export', name, '--anonymous', '--out', name);
    await json('import', name, '--name', `anonymous-${name}`);
  }
  const { findings, parameters } = await json('diagnose', 'anonymous-good', 'anonymous-bad');
  expect(findings).toMatchObject([{ component: 'memory-dependence', aspect: 'parallelism' }]);
  expect(await accessesIn(findings[0].where[0])).toEqual(['lw', 'sw', 'lw']);
  expect(parameters).toEqual([]);
});

test('the gate applies to the worst benchmark, and an error of exactly the limit passes', async () => {
  write('rtl.csv', 'benchmark,cycles,instructions\na,1000,1000\nb,1000,1000\n');
  write('model.csv', 'benchmark,cycles,instructions\na,1000,1000\nb,1100,1000\n');
  await json('import', 'rtl.csv', '--name', 'rtl');
  await json('import', 'model.csv', '--name', 'model');
  expect((await cli('compare', 'rtl', 'model', '--max-error', '10')).status).toBe(0);
  const failed = await cli('compare', 'rtl', 'model', '--max-error', '9');
  expect(failed).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('b is off by +10.0%'),
  });
  expect(failed.stdout).toMatch(/\nb +1\.000 +1\.100 +\+10\.0%\na /);
  expect(await cli('clusters', 'rtl')).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('--trace'),
  });
});

test("the printed comparison has the user's metrics and fits 100 columns", async () => {
  write('tree.yaml', 'metrics:\n  waits per load: lsu.waits / units.load.instructions\n');
  const { stdout } = await cli('compare', 'good', 'bad', '--tree', 'tree.yaml', '--all');
  expect(stdout).toMatch(/waits per load +0 +0\.\d+/);
  expect(Math.max(...stdout.split('\n').map((line) => line.length))).toBeLessThanOrEqual(100);
});
