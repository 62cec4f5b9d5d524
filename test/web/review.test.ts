import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { parse } from 'csv-parse/sync';
import { expect } from 'vitest';
import { saveDocument } from '../../server/store/documents.ts';
import { settled } from '../support/browser.ts';
import { sandbox } from '../support/cli.ts';
import { SHARED, testWith } from '../support/needs.ts';
import {
  button,
  cellsOf,
  click,
  downloaded,
  expectAccessible,
  headline,
  inBrowser,
  link,
  open,
  serving,
} from '../support/page.ts';
import { resultOf, storeRun } from '../support/results.ts';

async function saveNote(page, mark, text) {
  await page.getByLabel('Note', { exact: true }).fill(text);
  await button(page, mark).click();
  await button(page, 'Save note').click();
  await page.locator('article', { hasText: text }).waitFor();
}

testWith('chromium', 'shared')(
  'a real gem5 pair is imported and reviewed, and the notes of two tabs outlive a restart',
  async () => {
    const { workspace } = sandbox();
    const first = await serving(workspace);
    const page = await open(first.url);
    expect(await headline(page)).toBe('This workspace has no runs yet');
    for (const name of ['base', 'storeset1', 'rob64']) {
      await page.getByLabel('Name of the run').fill(name);
      await page
        .getByLabel('Files to import')
        .setInputFiles(join(SHARED, `samples/gem5/stream-${name}/stats.txt`));
      await page.getByLabel(`${name} as reference`).waitFor();
    }
    await click(page.getByLabel('base as reference'));
    await click(page.getByLabel('storeset1 as candidate'));
    // PAIRS.tsv has a CPI of 0.334724 for base, 0.844690 for storeset1 and 0.344835 for rob64.
    expect(await page.locator('figure').textContent()).toMatch(/152\.4%.*3\.0%/s);
    await expectAccessible(page);
    await click(button(page, 'Compare'));
    expect(await headline(page)).toBe('storeset1 is 152.4% off base');

    await click(link(page, 'Counters'));
    await page.getByLabel('Search counters').fill('conflictingLoads');
    await settled(page);
    const [[counter]] = await cellsOf(page, 'Counter differences');
    const otherTab = await open(page.url());
    await saveNote(page, 'Expected', 'The store sets are smaller.');
    await saveNote(otherTab, 'Bug', 'One store set holds every load.');
    await expectAccessible(otherTab);
    await first.stop();

    const { url } = await serving(workspace);
    const later = await open(`${url}#/counters?reference=base&candidate=storeset1&show=marked`);
    expect(
      (await cellsOf(later, 'Counter differences')).map((row) => [row[0], ...row.slice(-2)]),
    ).toEqual([[counter, 'bug', 'One store set holds every load.']]);
    expect(await later.locator('article').last().textContent()).toContain(
      'The store sets are smaller.',
    );

    await later.getByLabel('Candidate').selectOption('rob64');
    await settled(later);

    expect((await cellsOf(later, 'Counter differences'))[0].at(-2)).toBe('bug, changed');
  },
);

const MARKUP = `<img src=x onerror="throw 1"></script>'"&amp;`;
const FORMULA = '=HYPERLINK("x";"y"),1';

inBrowser(
  'names and notes that hold markup, quotes or formulas stay text in the page, downloads and report',
  async () => {
    const box = sandbox();
    const results = (cycles, count) =>
      [MARKUP, FORMULA].map((name) =>
        resultOf(name, {
          cycles,
          counters: { [MARKUP]: count, [FORMULA]: 5, 'slots.retiring': 1 },
        }),
      );
    await storeRun(box.workspace, `a${MARKUP}`, results(1000, 10), { [MARKUP]: FORMULA });
    await storeRun(box.workspace, 'b#?&%', results(2000, 90), { [MARKUP]: MARKUP });
    const page = await open((await serving(box.workspace)).url);
    const expectOnlyText = async (shown) => {
      expect(await shown.locator('main').textContent()).toContain(MARKUP);
      expect(await shown.locator('img').count()).toBe(0);
    };
    await expectOnlyText(page);
    const svg = await downloaded(page, 'Download Error per benchmark as SVG');
    const parsed = (text) =>
      new DOMParser().parseFromString(text, 'image/svg+xml').querySelector('img, parsererror');
    expect(await page.evaluate(parsed, svg)).toBeNull();

    await click(link(page, MARKUP));
    await expectOnlyText(page);
    await click(link(page, 'Counters'));
    await click(link(page, MARKUP));
    await saveNote(page, 'Fixed', `@SUM(1) ${MARKUP}`);
    await expectOnlyText(page);
    const rows = parse(await downloaded(page, 'Download Counter differences as CSV'), {
      bom: true,
      columns: true,
    });
    expect(rows.find((row) => row.Counter === MARKUP)).toMatchObject({
      Reference: '10',
      Candidate: '90',
      Note: `'@SUM(1) ${MARKUP}`,
    });
    expect(rows.map((row) => row.Counter)).toContain(`'${FORMULA}`);
    await click(button(page, 'Heat map'));
    await expectOnlyText(page);

    await box.json('report', `a${MARKUP}`, 'b#?&%', '--out', 'review.html');
    expect(readFileSync(join(box.folder, 'review.md'), 'utf8')).not.toMatch(/[<>]/);
    const saved = await open(pathToFileURL(join(box.folder, 'review.html')).href);
    await click(link(saved, MARKUP));
    await click(link(saved, 'Counters'));
    expect(await saved.locator('table').textContent()).toContain(`@SUM(1) ${MARKUP}`);
    await expectOnlyText(saved);
  },
);

inBrowser(
  'a counter that one side lacks is shown as missing, SQL answers, and what fails says why',
  async () => {
    const { workspace } = sandbox();
    await storeRun(workspace, 'a', [resultOf('sieve', { counters: { 'l1d.misses': 0 } })]);
    await storeRun(workspace, 'b', [resultOf('sieve')]);
    const { url } = await serving(workspace);
    const page = await open(`${url}#/counters?reference=a&candidate=b&search=l1d`, { refusals: 3 });
    expect((await cellsOf(page, 'Counter differences'))[0].slice(0, 3)).toEqual([
      'l1d.misses',
      '0',
      'missing',
    ]);
    for (const view of [
      'Overview',
      'Memory',
      'Program',
      'Pipeline',
      'Measurement',
      'Calibration',
    ]) {
      await click(link(page, view));
      expect(await page.locator('.state strong').count()).toBe(1);
    }
    await click(link(page, 'SQL'));
    expect((await cellsOf(page, 'Result'))[0]).toEqual(['a', 'sieve', '1200', '1000', '1.2']);
    await page.getByLabel('Query', { exact: true }).fill('SELECT * FROM nothing');
    await click(button(page, 'Run'));
    expect(await page.getByRole('alert').textContent()).toContain('There is no table nothing');
    await expectAccessible(page);
    await page.goto(`${url}#/overview?reference=a&candidate=gone`);
    await settled(page);
    expect(await page.getByRole('alert').textContent()).toContain('There is no run "gone"');
  },
);

inBrowser(
  "both sides' probe curves are drawn with the values read, and a fit is followed to its end",
  async () => {
    const { workspace } = sandbox();
    for (const size of [4096, 16_384]) {
      const points = [1024, 4096, 16_384, 65_536].map((x) => ({ x, y: x > size ? 20 : 3 }));
      const read = { value: size, low: size, high: size, evidence: 'The time steps up.' };
      saveDocument(workspace, 'measurements', `core-${size}`, {
        target: 'core',
        parameters: { 'l1d.size': { ...read, curve: { name: 'chase', axis: 'x' } } },
        curves: [{ name: 'chase', xLabel: 'bytes', yLabel: 'cycles', points }],
      });
    }
    const errors = (meanAbsError) => ({ meanAbsError, maxAbsError: 2 * meanAbsError });
    const stage = (name, error) => ({
      name,
      training: errors(error / 2),
      validation: errors(error),
    });
    const fit = {
      target: 'core',
      finished: false,
      progress: [{ seconds: 1, evaluations: 3, stage: 'latencies', meanAbsError: 0.1 }],
      stages: [stage('start', 0.2), stage('latencies', 0.02)],
      parameters: [{ key: 'l1d.size', value: 4096, source: 'measured' }],
      programs: [{ benchmark: 'sieve', set: 'validation', before: 0.2, after: -0.02 }],
    };
    saveDocument(workspace, 'calibrations', 'core', fit);

    const { url } = await serving(workspace);
    const page = await open(`${url}#/measurement?measured=core-4096&against=core-16384`);
    expect(await headline(page)).toContain('differ in 1 of 1');
    expect(await page.locator('figure circle').count()).toBe(8);
    expect(await page.locator('.readings').textContent()).toContain('4,096 against 16,384');
    await expectAccessible(page);

    await click(link(page, 'Calibration'));
    expect(await headline(page)).toContain('has not finished');
    saveDocument(workspace, 'calibrations', 'core', { ...fit, finished: true });
    await page.getByText('The model is 2.0% off core on programs that the fit never saw').waitFor();
    await expectAccessible(page);
  },
);
