import { readdirSync, readFileSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { exportRun } from '../../../server/exporters/export-run.ts';
import { TABLE_FORMATS } from '../../../server/exporters/layout.ts';
import { importRun } from '../../../server/importers/import-run.ts';
import { loadRun } from '../../../server/store/load-run.ts';
import { loadLoads, loadTrace } from '../../../server/store/load-trace.ts';
import { writeRun } from '../../../server/store/write-run.ts';
import { resultOf, steadyTrace } from '../../support/results.ts';
import { folderOf } from '../importers/support.ts';

const NAME = '=HYPERLINK("x"), \'é\'\n';
const column = (...values) => new Float64Array(values);
const RESULTS = [
  resultOf(NAME, {
    checksum: '00001e10',
    counters: { 'l1d.misses': 3, '-raw, name': -1 / 3, "'quoted": 2 ** 60 },
    histograms: { 'mlp.l1d': [0, 5, 2] },
    segments: [{ core: 1, dump: 2, cycles: 7, instructions: null, counters: { a: 1e-9 } }],
    stackIsEstimate: true,
    firstInstruction: 16,
    lastInstruction: 63,
    parameters: { 'secret.knob': 'hidden' },
    intervals: {
      firstInstruction: column(16),
      instructions: column(48),
      cycles: column(50),
      counters: { 'l1d.misses': column(3) },
    },
    profile: {
      pc: column(2 ** 31),
      text: ['lw a0, 0(a1)'],
      symbol: [''],
      executions: column(1),
      cycles: column(2),
      mispredicts: column(0),
      misses: column(1),
      latency: column(9),
    },
  }),
  resultOf('bare', { instructions: null }),
];

function storedRun() {
  const provenance = {
    kind: 'run',
    source: 'secret.yaml',
    parameters: { 'secret.size': 64 },
    notes: ['A secret.'],
  };
  return writeRun(folderOf(), { name: 'secret', ...provenance }, async (writer) => {
    const trace = writer.newTrace();
    await trace.append(steadyTrace(16, 48));
    await writer.add(RESULTS[0], await trace.finish());
    await writer.add(RESULTS[1]);
  });
}

async function contentOf(run) {
  const { parameters, benchmarks } = await loadRun(run);
  return {
    parameters,
    benchmarks,
    trace: await loadTrace(run, NAME),
    loads: await loadLoads(run, NAME),
  };
}

async function exported(options) {
  const [run, folder] = [await storedRun(), folderOf()];
  await exportRun(run, folder, options);
  return { run, folder };
}

test.each(TABLE_FORMATS)('a run exported as %s is imported as it was', async (format) => {
  const { run, folder } = await exported({ format });
  const imported = await importRun(folderOf(), [folder]);
  expect(imported.failures).toEqual([]);
  expect((await contentOf(imported.run)).benchmarks).toEqual(RESULTS);
  expect(await contentOf(imported.run)).toEqual(await contentOf(run));
});

test('an anonymous export has all results and no trace of the target, also over an earlier export', async () => {
  const { run, folder } = await exported({ format: 'csv' });
  await exportRun(run, folder, { format: 'csv', anonymous: true });
  for (const name of readdirSync(folder)) {
    expect(readFileSync(join(folder, name), 'utf8')).not.toMatch(/secret|hidden/);
  }
  const { parameters: _, ...first } = RESULTS[0];
  const content = await contentOf((await importRun(folderOf(), [folder])).run);
  expect(content).toEqual({
    ...(await contentOf(run)),
    parameters: null,
    benchmarks: [first, RESULTS[1]],
  });
});

test('a spreadsheet takes no text in a CSV export for a formula, and negative numbers stay numbers', async () => {
  const { folder } = await exported({ format: 'csv' });
  const text = readFileSync(join(folder, 'raw_counters.csv'), 'utf8');
  expect(text).toContain(`"'=HYPERLINK(`);
  expect(text).toContain(`"'-raw, name",-0.333`);
});

test("an export overwrites no file of the user's", async () => {
  const folder = folderOf({ 'benchmarks.csv': 'mine' });
  await expect(exportRun(await storedRun(), folder, { format: 'csv' })).rejects.toThrow(
    /benchmarks.csv exists/,
  );
  expect(readdirSync(folder)).toEqual(['benchmarks.csv']);
});

test.each(TABLE_FORMATS)(
  'a %s export with a damaged table, or from a later version, is refused',
  async (format) => {
    const { folder } = await exported({ format });
    truncateSync(join(folder, `raw_counters.${format}`), 24);
    expect(await importRun(folderOf(), [folder])).toMatchObject({
      run: null,
      failures: [expect.stringContaining(`raw_counters.${format}`)],
    });
    writeFileSync(join(folder, 'plumbline-run.json'), '{"format": 99, "version": "9.0.0"}\n');
    expect((await importRun(folderOf(), [folder])).failures).toEqual([
      expect.stringMatching(/Plumbline 9.0.0/),
    ]);
  },
);
