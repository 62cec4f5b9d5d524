import { readdirSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { runJobs } from '../../../server/executors/run-jobs.ts';
import { storeOutcomes } from '../../../server/executors/store-outcomes.ts';
import { pruneCache } from '../../../server/store/cache-folder.ts';
import { loadRun } from '../../../server/store/load-run.ts';
import { loadTrace } from '../../../server/store/load-trace.ts';
import { findRun } from '../../../server/store/runs.ts';
import { withScratch } from '../../../server/store/scratch.ts';
import { loadTarget } from '../../../server/targets/load.ts';
import { sandbox } from '../../support/cli.ts';
import { countdown } from '../../support/programs.ts';

const box = sandbox();
const { workspace } = box;
const program = { name: 'countdown', build: () => countdown(100) };
const traced = [{ target: loadTarget('in-order'), program }];
const options = { workspace, trace: true, workers: 1 };

/** Runs the jobs, lets something happen, and only then stores them. */
function storeAfter(jobs, meanwhile) {
  return withScratch(workspace, async (holder) => {
    const outcomes = await runJobs(jobs, { ...options, holder });
    await meanwhile();
    await storeOutcomes(workspace, 'held', jobs[0].target, outcomes);
    return findRun(workspace, 'held');
  });
}

const DISTURBANCES = {
  replaced: () => runJobs(traced, { ...options, cache: 'refresh' }),
  pruned: () => pruneCache(workspace, 0),
  deleted: () => rmSync(join(workspace, 'cache'), { recursive: true }),
};

test.each(Object.keys(DISTURBANCES))(
  'a result is stored whole though its entry is %s',
  async (how) => {
    for (const isCached of [false, true]) {
      rmSync(workspace, { recursive: true, force: true });
      if (isCached) await runJobs(traced, options);
      const run = await storeAfter(traced, DISTURBANCES[how]);
      const { flushed } = await loadTrace(run, 'countdown');
      expect(flushed.filter((isFlushed) => !isFlushed)).toHaveLength(204);
      expect((await loadRun(run)).benchmarks[0].profile.executions).toContain(100);
    }
  },
);

test('two commands that run one program on a noisy target each keep their own result', async () => {
  const times = box.write('times', '');
  box.write(
    'noisy.sh',
    `echo >> "${times}"; echo "@bench b cycles=$(grep -c '' "${times}") instructions=1"`,
  );
  const target = loadTarget(box.write('noisy.yaml', 'command: [sh, noisy.sh]\ncache: false'));
  const jobs = [{ target, program }];
  let other = [];
  const run = await storeAfter(jobs, async () => {
    other = await runJobs(jobs, options);
  });
  expect((await loadRun(run)).benchmarks[0].cycles).toBe(1);
  expect(other[0].benchmarks[0].cycles).toBe(2);
});

test('an entry with a file of zeros, as a power cut leaves it, is run again', async () => {
  rmSync(workspace, { recursive: true, force: true });
  await runJobs(traced, options);
  const shelf = join(workspace, 'cache/results');
  for (const pattern of [/entry\.bin$/, /\.details$/, /instructions.*parquet$/]) {
    expect((await runJobs(traced, options))[0].state).toBe('cached');
    const path = join(
      shelf,
      readdirSync(shelf, { recursive: true }).find((name) => pattern.test(name)),
    );
    writeFileSync(path, Buffer.alloc(statSync(path).size));
    expect((await runJobs(traced, options))[0]).toMatchObject({ state: 'ran', failure: null });
  }
});
