import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { listDocuments } from '../../../server/store/documents.ts';
import { loadTrace } from '../../../server/store/load-trace.ts';
import { findRun, listRuns } from '../../../server/store/runs.ts';
import { TABLE_NAMES } from '../../../server/store/schema.ts';
import { readTable } from '../../../server/store/table-reader.ts';
import { ROOT, sandbox } from '../../support/cli.ts';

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
