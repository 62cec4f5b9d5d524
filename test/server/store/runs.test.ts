import { existsSync, readFileSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { loadRun, SUMMARY } from '../../../server/store/load-run.ts';
import { loadLoads, loadTrace, streamTrace } from '../../../server/store/load-trace.ts';
import { findRun, listRuns, removeRuns, renameRun } from '../../../server/store/runs.ts';
import { writeRun } from '../../../server/store/write-run.ts';
import { sandbox } from '../../support/cli.ts';
import { resultOf, steadyTrace, storeRun } from '../../support/results.ts';

const numbers = (...values) => Float64Array.from(values);
const full = resultOf(`it's "odd" \u0000 名前`, {
  cycles: 1200.5,
  checksum: '0000beef',
  counters: { 'l1d.misses': 0, 'slots.backend': 7, 'system.cpu.ipc': 0.25 },
  histograms: { 'mlp.l2': [0, 4, 2], 'mlp.l3': [1] },
  segments: [{ core: 1, dump: 2, cycles: null, instructions: 5, counters: { raw: 2 ** 53 - 1 } }],
  stackIsEstimate: true,
  firstInstruction: 0,
  lastInstruction: 999,
  slice: { of: 'mcf', weight: 0.25 },
  parameters: { width: 4, kind: '4', empty: '', on: true, off: false },
  intervals: {
    firstInstruction: numbers(0, 500),
    instructions: numbers(500, 500),
    cycles: numbers(700, Number.NaN),
    counters: { 'l1d.misses': numbers(0, 3), 'l2.misses': numbers(Number.NaN, 1) },
  },
  profile: {
    pc: numbers(0x8000_0000),
    text: ['addi a0, a0, 1'],
    symbol: [''],
    ...{ executions: numbers(1), cycles: numbers(2), mispredicts: numbers(3) },
    ...{ misses: numbers(4), latency: numbers(5) },
  },
});
const bare = resultOf('bare', { instructions: null });
const cyclesOf = async (workspace, name) =>
  (await loadRun(findRun(workspace, name))).benchmarks[0].cycles;

test('a run comes back as it was stored, from a path that looks like a pattern', async () => {
  const workspace = join(sandbox().folder, "a[1]*/run=it's");
  await storeRun(workspace, 'a/b [1]*', [full, bare], { engine: 'fast' });
  expect(await loadRun(findRun(workspace, 'a/b [1]*'))).toStrictEqual({
    name: 'a/b [1]*',
    parameters: { engine: 'fast' },
    benchmarks: [full, bare],
  });
});

test('a summary has the chosen benchmarks and raw counters, and no detail', async () => {
  const run = await storeRun(sandbox().workspace, 'a', [bare, full]);
  const load = async (options) =>
    (await loadRun(run, { ...SUMMARY, benchmarks: [full.benchmark], ...options })).benchmarks;
  const [summary, ...others] = await load({});
  expect(others).toEqual([]);
  expect(summary.counters).toEqual({ 'l1d.misses': 0, 'slots.backend': 7 });
  expect(summary.profile).toBeUndefined();
  expect((await load({ rawCounters: ['system.cpu.ipc'] }))[0].counters).toEqual(full.counters);
});

test('a repeated benchmark name is numbered, and keeps its own counters', async () => {
  const results = [1, 2, 3].map((value) => resultOf('x', { counters: { value } }));
  const { benchmarks } = await loadRun(await storeRun(sandbox().workspace, 'a', results));
  const stored = benchmarks.map(({ benchmark, counters }) => `${benchmark}=${counters.value}`);
  expect(stored).toEqual(['x=1', 'x#2=2', 'x#3=3']);
});

test('a trace of several files is read by window and in pieces', async () => {
  const provenance = { kind: 'import', source: 'trace.log' };
  const run = await writeRun(sandbox().workspace, provenance, async (writer) => {
    const trace = writer.newTrace();
    for (let first = 0; first < 300_000; first += 20_000) {
      await trace.append(steadyTrace(first, 20_000));
    }
    await writer.add(bare, await trace.finish());
  });
  const window = { first: 262_000, last: 262_319 };
  expect(await loadTrace(run, 'bare', window)).toEqual(steadyTrace(262_000, 320).instructions);
  expect(await loadLoads(run, 'bare', window)).toEqual(steadyTrace(262_000, 320).loads);
  expect((await loadTrace(run, 'other')).id).toHaveLength(0);
  const pieces = [];
  for await (const piece of streamTrace(run, 'bare')) pieces.push([piece.id[0], piece.id.at(-1)]);
  expect(pieces.flat()).toEqual([0, 262_143, 262_144, 299_999]);
});

test("an imported trace keeps each instruction's own note", async () => {
  const { instructions } = steadyTrace(0, 4800);
  const detail = Array.from(instructions.id, (id) =>
    id % 3 ? '' : `D$-miss é ${'x'.repeat(id % 40)}`,
  );
  const run = await writeRun(
    sandbox().workspace,
    { kind: 'import', source: 'log' },
    async (writer) => {
      const trace = writer.newTrace();
      await trace.append({ instructions: { ...instructions, detail } });
      await writer.add(bare, await trace.finish());
    },
  );
  expect((await loadTrace(run, 'bare')).detail).toEqual(detail);
});

test('a reused name moves to the new run, and earlier ones keep their numbers', async () => {
  const { workspace } = sandbox();
  for (const cycles of [1, 2, 3]) await storeRun(workspace, 'a', [resultOf('x', { cycles })]);
  const all = (...names) => Promise.all(names.map((name) => cyclesOf(workspace, name)));
  expect(await all('a@1', 'a@2', 'a')).toEqual([1, 2, 3]);
  await removeRuns(workspace, ['a@1']);
  expect(await all('a@2', 'a')).toEqual([2, 3]);
  renameRun(workspace, 'a', 'b');
  expect(await all('a', 'b')).toEqual([2, 3]);
});

test('runs stored at once all survive, named or not', async () => {
  const { workspace } = sandbox();
  const names = ['a', 'a', undefined, undefined];
  await Promise.all(names.map((name) => storeRun(workspace, name, [bare])));
  const stored = listRuns(workspace).runs.map(({ name }) => name);
  expect(stored.sort()).toEqual(['a', 'a@1', 'test-1', 'test-2']);
});

test('a run that fails, is empty or has a bad name creates no workspace', async () => {
  const { workspace } = sandbox();
  const failing = writeRun(workspace, { kind: 'run', source: 'x' }, async (writer) => {
    await writer.add(full);
    throw new Error('stop');
  });
  await expect(failing).rejects.toThrow('stop');
  expect(await storeRun(workspace, 'a', [])).toBeNull();
  for (const name of ['', 'a@1', 'a\nb', 'x'.repeat(300)]) {
    await expect(storeRun(workspace, name, [bare])).rejects.toThrow('cannot be named');
  }
  expect(existsSync(workspace)).toBe(false);
});

test('a damaged run is named, and the others still open', async () => {
  const { workspace } = sandbox();
  const [cut, garbled, lost] = await Promise.all(
    ['cut', 'garbled', 'lost', 'sound'].map((name) => storeRun(workspace, name, [bare])),
  );
  const tableOf = (run) => join(run.folder, run.manifest.parts[0].file);
  truncateSync(tableOf(cut), 10);
  writeFileSync(tableOf(garbled), readFileSync(tableOf(garbled)).reverse());
  writeFileSync(join(lost.folder, 'manifest.json'), 'null');
  for (const name of ['cut', 'garbled', 'lost']) {
    await expect(cyclesOf(workspace, name)).rejects.toThrow(`The run "${name}" is damaged`);
  }
  expect(listRuns(workspace).damaged.map(({ name }) => name)).toEqual(['cut', 'lost']);
  expect(await cyclesOf(workspace, 'sound')).toBe(1200);
});

test('a workspace of a newer format is refused by name', async () => {
  const { workspace, write } = sandbox();
  write('.plumbline/workspace.json', '{"format": 2, "version": "9.0.0"}');
  expect(() => listRuns(workspace)).toThrow('format 2, written by Plumbline 9.0.0');
  await expect(storeRun(workspace, 'a', [bare])).rejects.toThrow('format 2');
});
