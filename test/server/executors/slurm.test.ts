import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { packBatches } from '../../../server/executors/slurm/batches.ts';
import { sandbox } from '../../support/cli.ts';
import { testWith } from '../../support/needs.ts';
import { countdown, programsNamed, scriptTarget } from '../../support/programs.ts';
import { SLURM_PROGRAMS, startSlurm } from '../../support/slurm.ts';

const ON_SLURM = ['--executor', 'slurm'];
let starting = null;

function clusterTest(name, body) {
  testWith(...SLURM_PROGRAMS)(name, async () => {
    starting ??= startSlurm('MaxArraySize=2');
    await body(await starting, sandbox());
  });
}

afterAll(async () => (await starting)?.stop());

/** A target that logs each start with its Slurm job, and holds program b until `release`. */
function heldTarget(box) {
  const [log, go] = [join(box.folder, 'log'), join(box.folder, 'go')];
  const script = `echo $2 $SLURM_JOB_ID $SLURM_JOB_PARTITION $PPID >> '${log}'
    while [ $2 = b ] && [ ! -e '${go}' ]; do sleep 0.1; done
    echo "@bench $2 cycles=$(wc -c < "$1") instructions=1"`;
  const lines = () => (existsSync(log) ? readFileSync(log, 'utf8').trim().split('\n') : []);
  return {
    args: ['run', scriptTarget(box, script), ...programsNamed(box, 'a', 'b')],
    starts: (name) =>
      lines()
        .map((line) => line.split(' '))
        .filter(([own]) => own === name),
    release: () => box.write('go', ''),
  };
}

test('short jobs share a batch, and a long one has its own', () => {
  const tasks = [90, 40, 20, 20, 5].map((seconds) => ({ seconds }));
  const batches = packBatches(tasks, 60, ({ seconds }) => seconds);
  expect(batches.map((batch) => batch.map(({ seconds }) => seconds))).toEqual([
    [90],
    [40, 20],
    [20, 5],
  ]);
});

clusterTest(
  'a built-in engine gives the local results and traces, in arrays of the allowed size',
  async (slurm, box) => {
    const programs = [1, 2, 3, 4, 5].map((n) => box.write(`p${n}.elf`, countdown(100 * n)));
    const args = ['run', 'xiangshan', ...programs, '--trace', '--name', 'r'];
    const limits = [
      '--batch-seconds',
      '30',
      '--walltime',
      '5',
      '--memory',
      '1G',
      '--account',
      'cpu',
    ];
    const remote = await box.json(...args, ...ON_SLURM, ...limits);
    expect(remote).toEqual(await box.json(...args, '--no-cache'));
    const traceOf = (run) =>
      box.json(
        'sql',
        `SELECT * EXCLUDE run FROM instructions WHERE run = '${run}' ORDER BY benchmark, id`,
      );
    expect(await traceOf('r@1')).toEqual(await traceOf('r'));
    const jobs = slurm.ask(
      'squeue',
      '--noheader',
      '--states=all',
      '--array',
      '--format=%K %l %m %a',
    );
    expect(jobs.split('\n').sort()).toEqual(['0 5:00 1G cpu', '0 5:00 1G cpu', '1 5:00 1G cpu']);
    expect(readdirSync(join(box.workspace, 'slurm'))).toEqual([]);
  },
);

clusterTest(
  'a task that is cancelled, and then killed, is run again with the local result',
  async (slurm, box) => {
    const { args, starts, release } = heldTarget(box);
    const { ended } = box.start(...args, ...ON_SLURM, '--partition', 'other', '--json');
    await slurm.until(() => starts('b').length === 1);
    slurm.ask('scancel', starts('b')[0][1]);
    await slurm.until(() => starts('b').length === 2);
    process.kill(Number(starts('b')[1][3]), 'SIGKILL');
    await slurm.until(() => starts('b').length === 3);
    release();
    const { status, stdout } = await ended;
    expect(status).toBe(0);
    expect(starts('b').map(([, , partition]) => partition)).toEqual(['other', 'other', 'other']);
    expect(JSON.parse(stdout).benchmarks).toEqual(
      (await box.json(...args, '--no-cache')).benchmarks,
    );
  },
);

clusterTest(
  'after the submitter dies, the same command re-attaches and submits nothing',
  async (slurm, box) => {
    const { args, starts, release } = heldTarget(box);
    const first = box.start(...args, ...ON_SLURM);
    await slurm.until(() => starts('b').length === 1);
    first.child.kill('SIGKILL');
    const hungUp = box.start(...args, ...ON_SLURM);
    await slurm.until(() => hungUp.output.stderr.includes('Re-attached'));
    hungUp.child.kill('SIGHUP');
    await hungUp.ended;
    const second = box.start(...args, ...ON_SLURM, '--json');
    await slurm.until(() => second.output.stderr.includes('Re-attached'));
    release();
    expect(JSON.parse((await second.ended).stdout).benchmarks).toHaveLength(2);
    expect([starts('a').length, starts('b').length]).toEqual([1, 1]);
  },
);

clusterTest('Ctrl-C cancels the jobs', async (slurm, box) => {
  const { args, starts } = heldTarget(box);
  const { child, ended } = box.start(...args, ...ON_SLURM);
  await slurm.until(() => starts('b').length === 1);
  child.kill('SIGINT');
  expect((await ended).status).toBe(130);
  await slurm.until(() => slurm.ask('squeue', '--noheader') === '');
});

clusterTest(
  "a failing program is not retried, and sbatch's refusal is passed on",
  async (_, box) => {
    const args = [
      'run',
      scriptTarget(box, 'echo oops; exit 4'),
      ...programsNamed(box, 'a'),
      ...ON_SLURM,
    ];
    const failing = await box.cli(...args);
    expect(failing.status).toBe(3);
    expect(failing.stderr).toMatch(/^error: a: run\.sh ended with status 4.*\n {2}\| oops\n$/);
    expect((await box.cli(...args, '--partition', 'absent')).stderr).toMatch(/invalid partition/i);
  },
);
