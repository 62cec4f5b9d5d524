import { chmodSync, cpSync, existsSync, mkdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { beforeAll, describe, expect, test, vi } from 'vitest';
import { ROOT, sandbox, start } from '../support/cli.ts';

const MINUTES = 60_000;
const NOBODY = 65534;
const box = sandbox();
const source = join(box.folder, 'source');
/** The variables that `npm test` sets would point a nested npm at this checkout. */
const env = Object.fromEntries(
  Object.entries(process.env).filter(
    ([name]) => !/^npm_(package|lifecycle|config_local)/.test(name),
  ),
);
const asUser = process.getuid?.() === 0 ? { uid: NOBODY, gid: NOBODY } : {};

async function succeed(program, args, options) {
  const { status, stdout, stderr } = await start(program, args, { env, ...options }).ended;
  expect(status, `${program} ${args.join(' ')}\n${stdout}${stderr}`).toBe(0);
  return stdout;
}

/** A repository of the files that a commit of this checkout would have. */
async function copyCheckout() {
  const list = ['ls-files', '-z', '--cached', '--others', '--exclude-standard'];
  const files = (await succeed('git', list, { cwd: ROOT })).split('\0');
  for (const file of files.filter((name) => name && existsSync(join(ROOT, name)))) {
    cpSync(join(ROOT, file), join(source, file));
  }
  const git = (...args) =>
    succeed('git', ['-c', 'user.name=test', '-c', 'user.email=test@localhost', ...args], {
      cwd: source,
    });
  await git('init', '--quiet');
  await git('add', '--all');
  await git('commit', '--quiet', '--no-verify', '--message', 'Copy');
}

const SOURCES = {
  async 'npm pack'() {
    symlinkSync(join(ROOT, 'node_modules'), join(source, 'node_modules'));
    const printed = await succeed('npm', ['pack', '--pack-destination', box.folder], {
      cwd: source,
    });
    return join(box.folder, printed.trim().split('\n').at(-1));
  },
  'a git URL': () => `git+${pathToFileURL(source)}`,
};

const USE_OF_THE_API = `
import { calibrate, compare, type Comparison } from 'plumbline';
const comparison: Comparison = await compare('rsd-rtl', 'rsd-rtl');
const recording = '../node_modules/plumbline/microbenchmarks/recordings/biriscv.jsonl';
const { training } = await calibrate(recording, { out: 'model.yaml', quick: true, evaluations: 3 });
// @ts-expect-error The types are real ones, not any.
comparison.absent;
const isPrivate = await import('plumbline/dist/' + 'chores.js').then(() => false, () => true);
const schema = import.meta.resolve('plumbline/target.schema.json');
console.log(JSON.stringify({ error: comparison.maxAbsError, training, isPrivate, schema }));
`;

// These fetch packages and take minutes.
describe.runIf(process.env.CI)('installed outside the checkout (in CI only)', () => {
  beforeAll(copyCheckout);

  test.each(Object.keys(SOURCES))(
    'from %s, it works for an ordinary user',
    { timeout: 20 * MINUTES },
    async (kind) => {
      box.write(`from ${kind}/package.json`, '{ "private": true, "type": "module" }');
      const project = join(box.folder, `from ${kind}`);
      const flags = ['--no-audit', '--no-fund', '--prefer-offline'];
      await succeed('npm', ['install', ...flags, await SOURCES[kind]()], { cwd: project });

      const cwd = join(project, 'work');
      mkdirSync(cwd);
      chmodSync(cwd, 0o777);
      chmodSync(box.folder, 0o755);
      const plumbline = join(project, 'node_modules/.bin/plumbline');
      const demo = start(plumbline, ['demo', '--port', '0', '--json'], { cwd, env, ...asUser });
      try {
        const hasSpoken = () => demo.output.stdout.endsWith('\n') || demo.child.exitCode !== null;
        await vi.waitUntil(hasSpoken, { timeout: 10 * MINUTES, interval: 500 });
        const { url, overlap } = JSON.parse(demo.output.stdout);
        expect(overlap?.diagnosis.findings[0].component, demo.output.stderr).toBe(
          'memory-dependence',
        );
        for (const path of ['', 'page.js', 'api/runs']) {
          expect((await fetch(url + path)).status).toBe(200);
        }
      } finally {
        demo.child.kill();
        await demo.ended;
      }

      box.write(`from ${kind}/work/use.ts`, USE_OF_THE_API);
      const checks = ['--strict', '--module', 'nodenext', '--target', 'es2023'];
      await succeed(join(ROOT, 'node_modules/.bin/tsc'), [...checks, 'use.ts'], { cwd });
      const used = JSON.parse(await succeed(process.execPath, ['use.js'], { cwd, ...asUser }));
      expect(used).toMatchObject({ error: 0, isPrivate: true });
      expect(used.training.meanAbsError).toBeLessThan(1);
      expect(existsSync(new URL(used.schema))).toBe(true);
      await succeed(plumbline, ['targets', 'model.yaml'], { cwd, ...asUser });
    },
  );
});
