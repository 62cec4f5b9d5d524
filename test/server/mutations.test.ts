// Mutated imports, target files and ELF headers are tested beside their readers.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { InputError } from '../../analysis/vocabulary/errors.ts';
import { Random } from '../../analysis/vocabulary/random.ts';
import { compareRuns } from '../../server/analyses/compare.ts';
import { run } from '../../server/api.ts';
import { runJobs } from '../../server/executors/run-jobs.ts';
import { serve } from '../../server/http/serve.ts';
import { loadTarget } from '../../server/targets/load.ts';
import { ROOT, sandbox } from '../support/cli.ts';
import { MUTATIONS, mutated } from '../support/mutation.ts';
import { countdown } from '../support/programs.ts';
import { send } from '../support/server.ts';

const box = sandbox();
const { workspace } = box;
const elf = countdown(20);
let server = null;
beforeAll(async () => {
  const program = box.write('p.elf', elf);
  for (const [name, target] of Object.entries({ a: 'in-order', b: 'out-of-order' })) {
    await run(target, [program], { workspace, name, trace: true, jobs: 1 });
  }
  server = await serve(workspace, { port: 0 });
});
afterAll(() => server.close());

/** Tries mutations of a text, of which some have to be accepted and the rest refused as bad input. */
async function expectResultsOrErrors(text, use) {
  const random = new Random(1);
  const refusals = [];
  for (let round = 0; round < 2 * MUTATIONS; round++) {
    const path = box.write('mutated', mutated(text, random));
    await use(path).catch((error) => refusals.push(error));
  }
  expect(refusals.filter((error) => !(error instanceof InputError))).toEqual([]);
  expect(refusals.length).toBeLessThan(2 * MUTATIONS);
}

test('a mutated tree file gives a comparison or a clear error', () => {
  const tree = `metrics:
  rate: '"lsu.waits" / max(1, instructions)'
nodes:
  - parent: cpi
    node: replays
    operator: "*"
    children: [{ node: r, formula: rate ?? 0 }, { node: c, unit: cycles, formula: 12 }]`;
  return expectResultsOrErrors(tree, async (treeFile) => {
    const { unexplained } = await compareRuns(workspace, 'a', 'b', { treeFile });
    expect(unexplained).not.toBeNaN();
  });
});

test('a mutated recording gives a target or a clear error', () => {
  const recording = readFileSync(join(ROOT, 'microbenchmarks/recordings/biriscv.jsonl'), 'utf8');
  const start = recording.split('\n').slice(0, 2).join('\n');
  return expectResultsOrErrors(start, async (path) => loadTarget(path));
});

test.each(['detailed', 'fast'])(
  'a mutated program ends on the %s engine, or fails with its cause',
  async (engine) => {
    const random = new Random(2);
    const target = loadTarget('out-of-order', [`engine=${engine}`]);
    const jobs = Array.from({ length: MUTATIONS }, (_, index) => {
      const bytes = elf.slice();
      const places = [
        random.below(120),
        4096 + random.below(28),
        elf.length - 1 - random.below(400),
      ];
      bytes[random.pick(places)] = random.bits();
      return { target, program: { name: `p${index}`, build: () => bytes } };
    });
    const outcomes = await runJobs(jobs, {
      workspace,
      workers: 1,
      cache: false,
      maxInstructions: 5000,
    });
    const failures = outcomes.flatMap(({ failure }) => failure ?? []);
    expect(failures.join('\n')).not.toContain('a fault in Plumbline');
    expect(failures.length).toBeGreaterThan(0);
    expect(failures.length).toBeLessThan(jobs.length);
  },
);

const FOCUS = 'reference=a&candidate=b&benchmark=p&side=reference&page=0&text=addi&after=3&worst=2';
const QUERIES =
  'trend summary errors stacks tree counters heat notes mlp clusters alignment divergence extents trace find whatIf';
const NOTE = {
  reference: 'a',
  candidate: 'b',
  benchmark: 'p',
  counter: 'c',
  mark: 'bug',
  text: 'x',
};
const BODIES = {
  notes: JSON.stringify({ ...NOTE, seen: { reference: 1, candidate: null } }),
  sql: JSON.stringify({ query: "SELECT run, cpi FROM benchmarks WHERE benchmark = 'p' LIMIT 5" }),
  check: JSON.stringify({ run: 'b', benchmark: 'p', latencies: { 'l1d.latency': 5 } }),
  import:
    '--b\r\nContent-Disposition: form-data; name="files"; filename="in/t.csv"\r\n\r\n' +
    'benchmark,cycles,instructions\nsieve,1200,1000\n\r\n--b--',
};

test('a mutated request gets an answer or a reason, and the server goes on', async () => {
  const random = new Random(3);
  const statuses = new Set();
  const ask = async (path, request) => {
    const { status, text } = await send(`${server.url}api/${path}`, request);
    expect(status, `${path} ${request.body}: ${text}`).toBeLessThan(500);
    if (status >= 400) expect(text).not.toMatch(/^$|\n\s+at /);
    statuses.add(status);
  };
  for (let round = 0; round < 3 * MUTATIONS; round++) {
    const query = encodeURI(mutated(FOCUS, random).toString());
    await ask(`${random.pick(QUERIES.split(' '))}?${query}`, { method: 'GET' });
    const path = random.pick(Object.keys(BODIES));
    const type = path === 'import' ? 'multipart/form-data; boundary=b' : 'application/json';
    await ask(path, { headers: { 'content-type': type }, body: mutated(BODIES[path], random) });
  }
  expect([...statuses]).toEqual(expect.arrayContaining([200, 400]));
  expect((await fetch(`${server.url}api/errors?${FOCUS}`)).status).toBe(200);
});
