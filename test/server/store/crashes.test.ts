import { existsSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test, vi } from 'vitest';
import { Random } from '../../../analysis/vocabulary/random.ts';
import { calibrate, importFiles, run } from '../../../server/api.ts';
import { namesIn } from '../../../server/files/status.ts';
import { serve } from '../../../server/http/serve.ts';
import { listDocuments } from '../../../server/store/documents.ts';
import { loadRun } from '../../../server/store/load-run.ts';
import { loadTrace } from '../../../server/store/load-trace.ts';
import { listRuns } from '../../../server/store/runs.ts';
import { CLI, ROOT, sandbox, start } from '../../support/cli.ts';
import { countdown, VALIDATION } from '../../support/programs.ts';
import { resultOf, storeRun } from '../../support/results.ts';

/** Of 100 in all. Each takes a second, so outside CI a twentieth of them stand for the rest. */
const share = (points) => (process.env.CI ? points : Math.ceil(points / 20));
const random = new Random(11);
const earlier = resultOf('earlier', { counters: { 'l1d.misses': 1 } });
const MEASURED = join(VALIDATION, 'rsd/measured.csv');

function startWithFault(box, fault, args) {
  const preload = ['--require', join(ROOT, 'test/support/fault.cjs')];
  const env = { ...process.env, FAULT: fault };
  return start(process.execPath, [...preload, CLI, ...args], { cwd: box.folder, env });
}

/** How a command may end under each fault. What it does after its last write needs no space. */
const FAULTS = {
  kill: ({ signal }) => expect(signal).toBe('SIGKILL'),
  full({ status, stderr }) {
    if (status === 0) return;
    expect([status, stderr]).toEqual([2, expect.stringMatching(/disk space\.\n$/)]);
  },
};

async function reset({ workspace }) {
  rmSync(workspace, { recursive: true, force: true });
  await storeRun(workspace, 'r', [earlier]);
}

/** Every run with its first trace, the oldest first. Anything damaged fails the test. */
async function contentsOf(workspace) {
  const { runs, damaged } = listRuns(workspace);
  expect(damaged).toEqual([]);
  for (const kind of ['notes', 'calibrations']) listDocuments(workspace, kind, expect.fail);
  const contents = [];
  for (const stored of runs.toReversed()) {
    const { benchmarks } = await loadRun(stored);
    contents.push({ benchmarks, trace: await loadTrace(stored, benchmarks[0].benchmark) });
  }
  return contents;
}

/** Runs a command undisturbed, and draws points among its changes to the file system. */
async function pointsIn(box, args, count) {
  const { stderr, status } = await startWithFault(box, 'count:0', args).ended;
  expect(status, stderr).toBe(0);
  const changes = Number(/changes=(\d+)/.exec(stderr)[1]);
  const shuffled = random.shuffled(Array.from({ length: changes }, (_, index) => index + 1));
  return Array.from({ length: count }, (_, index) => shuffled[index % changes]);
}

const box = sandbox();
const programs = [1, 2, 3].map((n) => box.write(`p${n}.elf`, countdown(50 * n)));
const options = { workspace: box.workspace, name: 'r' };
const COMMANDS = [
  {
    name: 'run',
    points: 60,
    args: ['run', 'in-order', ...programs, '--trace', '--jobs', '1', '--name', 'r'],
    repeat: () => run('in-order', programs, { ...options, trace: true, jobs: 1 }),
  },
  {
    name: 'import',
    points: 15,
    args: ['import', MEASURED, '--name', 'r'],
    repeat: () => importFiles([MEASURED], options),
  },
];

describe.each(COMMANDS)('$name', ({ points, args, repeat }) => {
  async function strike(kind, count, check) {
    await reset(box);
    const chosen = await pointsIn(box, args, count);
    const [before, whole] = await contentsOf(box.workspace);
    for (const point of chosen) {
      await reset(box);
      check(await startWithFault(box, `${kind}:${point}`, args).ended);
      const survivors = await contentsOf(box.workspace);
      expect(survivors, `at ${point}`).toEqual([before, whole].slice(0, survivors.length || 1));
      await repeat();
      expect((await contentsOf(box.workspace)).at(-1), `after ${point}`).toEqual(whole);
      expect(existsSync(join(box.workspace, 'tmp'))).toBe(false);
    }
  }

  test('killed at any point stores all or nothing, and can be repeated', { timeout: 900_000 }, () =>
    strike('kill', share(points), FAULTS.kill),
  );

  test('on a full disk says so, and can be repeated', () => strike('full', share(10), FAULTS.full));

  test("says so too when it is DuckDB's write that fails", async () => {
    await reset(box);
    const limited = ['-c', 'ulimit -f 1; exec "$@"', 'sh', process.execPath, CLI, ...args];
    const { status, stderr } = await start('sh', limited, { cwd: box.folder }).ended;
    expect([status, stderr]).toEqual([2, expect.stringContaining('Free some disk space')]);
    expect(await contentsOf(box.workspace)).toHaveLength(1);
  });
});

test.runIf(process.env.CI)(
  'a calibration that is killed or fills the disk, repeated, gives the same model (in CI only)',
  { timeout: 900_000 },
  async () => {
    const out = join(box.folder, 'model.yaml');
    const settings = { from: ['rtl'], train: programs.slice(0, 2), validate: [programs[2]], out };
    const flags = Object.entries(settings).flatMap(([key, values]) =>
      [values].flat().flatMap((value) => [`--${key}`, value]),
    );
    // Results come from the run alone, so the suite is not fitted and the command never starts.
    const board = box.write(
      'board.yaml',
      'command: [sh]\nisa: rv64im\nplatform: { textSize: 64KiB, dataSize: 256KiB }',
    );
    const args = ['calibrate', board, ...flags, '--quick', '--evaluations', '12', '--jobs', '1'];
    const prepare = async () => {
      // The suite's dry runs stay cached, since they take most of the time and are not the subject.
      const fits = namesIn(join(box.workspace, 'cache')).filter((name) => name.startsWith('fit'));
      for (const name of ['runs', 'calibrations', ...fits.map((fit) => join('cache', fit))]) {
        rmSync(join(box.workspace, name), { recursive: true, force: true });
      }
      await storeRun(box.workspace, 'r', [earlier]);
      rmSync(out, { force: true });
      const measured = [1, 2, 3].map((n) =>
        resultOf(`p${n}`, { cycles: 400 * n, instructions: 100 * n + 4 }),
      );
      await storeRun(box.workspace, 'rtl', measured);
    };
    const { workspace } = box;
    const repeat = () =>
      calibrate(board, { ...settings, workspace, quick: true, evaluations: 12, jobs: 1 });
    await prepare();
    await repeat();
    await prepare();
    const points = await pointsIn(box, args, 7);
    const model = readFileSync(out, 'utf8');
    for (const [index, point] of points.entries()) {
      const kind = index < 5 ? 'kill' : 'full';
      await prepare();
      FAULTS[kind](await startWithFault(box, `${kind}:${point}`, args).ended);
      expect((await contentsOf(box.workspace))[0].benchmarks).toEqual([earlier]);
      if (existsSync(out)) expect(readFileSync(out, 'utf8')).toBe(model);
      await repeat();
      expect(readFileSync(out, 'utf8'), `after ${point}`).toBe(model);
    }
  },
);

function postNote(url, text) {
  const seen = { reference: 1, candidate: 2 };
  const note = {
    reference: 'r',
    candidate: 'r',
    benchmark: null,
    counter: 'c',
    mark: 'bug',
    text,
    seen,
  };
  const headers = { 'content-type': 'application/json', origin: new URL(url).origin };
  return fetch(`${url}api/notes`, { method: 'POST', headers, body: JSON.stringify(note) });
}

test('a server killed while it saves notes keeps each that it confirmed, whole', async () => {
  for (let round = 0; round < share(20); round++) {
    await reset(box);
    const server = startWithFault(box, `kill:${1 + random.below(16)}`, [
      'serve',
      '--port',
      '0',
      '--json',
    ]);
    const { url } = await vi.waitFor(() => JSON.parse(server.output.stdout), { timeout: 120_000 });
    let confirmed = 0;
    while ((await postNote(url, `note ${confirmed}`).catch(() => null))?.ok) confirmed++;
    server.child.kill();
    expect((await server.ended).signal).toBe('SIGKILL');
    const texts = listDocuments(box.workspace, 'notes', expect.fail).map(({ text }) => text);
    expect(texts.sort().slice(0, confirmed)).toEqual(
      Array.from({ length: confirmed }, (_, index) => `note ${index}`),
    );
  }
});

test('a note that finds the disk full is refused with the cause, and the earlier ones stay', async () => {
  await reset(box);
  const server = startWithFault(box, 'full:6', ['serve', '--port', '0', '--json']);
  const { url } = await vi.waitFor(() => JSON.parse(server.output.stdout), { timeout: 120_000 });
  const answers = [];
  for (const text of ['kept', 'lost', 'lost too']) answers.push(await postNote(url, text));
  const refusal = await answers[2].text();
  const isServing = (await fetch(`${url}api/runs`)).ok;
  server.child.kill();
  expect(answers.map(({ status }) => status)).toEqual([201, 507, 507]);
  expect([refusal, isServing]).toEqual([expect.stringMatching(/disk space\.$/), true]);
  expect(listDocuments(box.workspace, 'notes', expect.fail)).toMatchObject([{ text: 'kept' }]);
  expect(namesIn(join(box.workspace, 'notes'))).toHaveLength(1);
});

test('two commands and the server share a workspace', async () => {
  await reset(box);
  const server = await serve(box.workspace, { port: 0 });
  let isBusy = true;
  const commands = Promise.all([box.cli(...COMMANDS[0].args), box.cli(...COMMANDS[0].args)]);
  commands.finally(() => {
    isBusy = false;
  });
  let notes = 0;
  for (; isBusy; notes++) {
    expect((await postNote(server.url, 'meanwhile')).status).toBe(201);
    expect((await fetch(`${server.url}api/runs`)).status).toBe(200);
    await new Promise((resume) => setTimeout(resume, 200));
  }
  await server.close();
  for (const { status, stderr } of await commands) expect(status, stderr).toBe(0);
  const [, first, second] = await contentsOf(box.workspace);
  expect(first.trace.id.length).toBeGreaterThan(100);
  expect(second).toEqual(first);
  expect(listDocuments(box.workspace, 'notes', expect.fail)).toHaveLength(notes);
});
