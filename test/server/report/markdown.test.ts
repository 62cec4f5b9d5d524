import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { saveDocument } from '../../../server/store/documents.ts';
import { sandbox } from '../../support/cli.ts';
import { resultOf, storeRun } from '../../support/results.ts';

const box = sandbox();

beforeAll(async () => {
  const results = (cycles, misses) => [
    resultOf('a|b', { cycles, counters: { own: misses } }),
    resultOf('same'),
  ];
  await storeRun(box.workspace, 'rtl', results(1000, 10));
  await storeRun(box.workspace, 'model', results(1100, 30));
  saveDocument(box.workspace, 'notes', 'first', {
    reference: 'rtl',
    candidate: 'earlier',
    benchmark: 'a|b',
    counter: 'own',
    mark: 'bug',
    text: 'see [this](x)\n@all',
    seen: { reference: 10, candidate: 90 },
  });
});

test('the summary has the errors and the marks, and the texts in it stay text', async () => {
  expect(await box.json('report', 'rtl', 'model', '--out', 'pr.md')).toEqual({
    html: null,
    markdown: 'pr.md',
  });
  const summary = readFileSync(join(box.folder, 'pr.md'), 'utf8');
  expect(summary).toContain('**5.0%** mean, **10.0%** worst (a\\|b)');
  expect(summary).toContain('| a\\|b | 1.000 | 1.100 | +10.0% |');
  expect(summary).toContain(
    '| own | a\\|b | +200.0% | bug, changed | see \\[this\\](x) @&#8203;all |',
  );
});

test('a report of a run that does not exist writes nothing', async () => {
  const { status, stderr } = await box.cli('report', 'rtl', 'modle', '--out', 'none.html');
  expect([status, stderr]).toEqual([2, expect.stringContaining('Did you mean "model"?')]);
  expect(['none.html', 'none.md'].some((file) => existsSync(join(box.folder, file)))).toBe(false);
});

test("the summary beside a page never replaces a file of the user's own", async () => {
  const notes = box.write('design.md', 'My own words.');
  expect(await box.json('report', 'rtl', 'model', '--out', 'design.html')).toEqual({
    html: 'design.html',
    markdown: null,
  });
  expect(readFileSync(notes, 'utf8')).toBe('My own words.');
});
