import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { listDocuments } from '../../../server/store/documents.ts';
import { loadTrace } from '../../../server/store/load-trace.ts';
import { findRun, listRuns } from '../../../server/store/runs.ts';
import { TABLE_NAMES } from '../../../server/store/schema.ts';
import { readTable } from '../../../server/store/table-reader.ts';
import { ROOT, sandbox } from '../../support/cli.ts';
import { cellsOf, headline, inBrowser, open, serving } from '../../support/page.ts';

// Version 0.1.0 wrote the fixture. If a change breaks these, users' workspaces break too.
const { workspace, json } = sandbox();
cpSync(join(ROOT, 'test/fixtures/workspace-1'), workspace, { recursive: true });

test('the workspace that version 0.1.0 wrote still opens, with its notes and its trace', async () => {
  const runs = listRuns(workspace).runs.map(({ name }) => name);
  expect(runs.sort()).toEqual(['gem5', 'model', 'rtl', 'rtl@1']);
  const [compared] = (await json('compare', 'rtl', 'model')).benchmarks;
  expect(compared).toMatchObject({ benchmark: 'countdown', referenceCpi: 300 / 204 });
  const trace = await loadTrace(findRun(workspace, 'model'), 'countdown');
  expect(trace.flushed.filter((flushed) => !flushed)).toHaveLength(204);
  expect(listDocuments(workspace, 'notes', expect.fail)).toMatchObject([
    { counter: 'branch.mispredicts', mark: 'expected', text: 'The RTL has no loop predictor.' },
  ]);
});

test.each(TABLE_NAMES)('it has rows of %s, with every column that is read now', async (table) => {
  const read = await Promise.all(listRuns(workspace).runs.map((run) => readTable(run, table)));
  expect(read.some((columns) => Object.values(columns)[0].length > 0)).toBe(true);
});

test.each([
  ['measurements', 'biriscv.jsonl'],
  ['calibrations', 'tuned'],
  ['samplings', 'sampled: chain'],
  ['sweeps', 'in-order: units.mul.latency, l1d.size'],
  ['bottlenecks', 'in-order'],
])('its %s are listed', (kind, name) => {
  expect(listDocuments(workspace, kind, expect.fail)).toMatchObject([{ name }]);
});

inBrowser('the page shows each of its documents', async () => {
  const { url } = await serving(workspace);
  const measurement = await open(`${url}#/measurement`);
  const measured = await cellsOf(measurement, 'Measured parameters');
  expect(measured.find(([key]) => key === 'units.mul.latency')[1]).toBe('2');

  const calibration = await open(`${url}#/calibration`);
  expect(await headline(calibration)).toMatch(/^The model is 5.8% off in-order/);

  const slices = await cellsOf(await open(`${url}#/sampling`), 'Slices');
  expect(slices.map((cells) => cells[2]).sort()).toEqual(['26.7%', '33.3%', '40.0%']);

  const designs = await open(`${url}#/designs`);
  expect(await headline(designs)).toMatch(/^With perfect L2.* 2.6% fewer cycles$/);
  await designs.getByLabel('Study').selectOption({ index: 1 });
  await expect.poll(() => cellsOf(designs, 'Designs')).toHaveLength(4);
});
