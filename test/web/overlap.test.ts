import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { beforeAll, expect } from 'vitest';
import { settled } from '../support/browser.ts';
import { sandbox } from '../support/cli.ts';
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

const box = sandbox();
let url = '';
let runs = {};

beforeAll(async () => {
  const run = (...flags) =>
    box.json('run', 'xiangshan', 'overlap', 'crc32', '--trace', '--jobs', '1', ...flags);
  runs = {
    reference: await run('--name', 'sound'),
    candidate: await run('--name', 'buggy', '--set', 'lsu.overlapBytes=64'),
  };
  ({ url } = await serving(box.workspace));
});

const number = (text) => Number(text.replaceAll(',', ''));

/** The selected instruction is a load that waits for a miss's time in the candidate alone. */
async function expectGuiltyLoad(page) {
  expect(await headline(page)).toMatch(
    /^Instruction [\d,]+, l[wd] .* costs the candidate \d{3} cycles more$/,
  );
  const [reference, candidate] = await cellsOf(page, 'Cycles in each stage');
  expect(candidate[1]).toBe(reference[1]);
  const waitToIssue = 6;
  expect(number(candidate[waitToIssue]) - number(reference[waitToIssue])).toBeGreaterThan(100);
}

inBrowser(
  'the overlap bug is followed from the overview to the guilty load in three clicks',
  async () => {
    const page = await open(url);
    expect(await headline(page)).toMatch(/^buggy is .* off sound/);
    expect(await page.locator('.finding').first().textContent()).toContain('memory-dependence');
    await expectAccessible(page);

    await click(page.locator('.error-bars a'));
    expect(await headline(page)).toMatch(/largest part of the gap is memory .* parallelism/);
    await expectAccessible(page);

    await click(link(page, 'Parallelism and miss clusters'));
    expect(await headline(page)).toContain('Parallelism first differs at');
    await expectAccessible(page);

    await click(link(page, 'Open in the pipeline'));
    await expectGuiltyLoad(page);
    await expectAccessible(page);

    await page.reload();
    await settled(page);
    await expectGuiltyLoad(page);
    await page.goBack();
    await settled(page);
    expect(await headline(page)).toContain('Parallelism first differs at');
  },
);

inBrowser(
  'the bars of the error chart and of the stacks are as long as the stored numbers',
  async () => {
    const page = await open(url);
    const widths = (selector) =>
      page
        .locator(`${selector} rect`)
        .evaluateAll((bars) => bars.map((bar) => [bar.textContent, bar.width.baseVal.value]));
    const stored = (side, name) =>
      runs[side].benchmarks.find(({ benchmark }) => benchmark === name);
    const cpi = (side, name) => stored(side, name).cycles / stored(side, name).instructions;
    const expectProportional = (pairs) => {
      const [longest, largest] = pairs.toSorted((a, b) => b[0] - a[0])[0];
      for (const [width, value] of pairs) expect(width).toBeCloseTo((value / largest) * longest, 1);
    };

    const errors = await widths('.error-bars');
    expect(errors).toHaveLength(runs.reference.benchmarks.length);
    expectProportional(
      errors.map(([title, width]) => {
        const [name] = title.split('\n');
        const error = cpi('candidate', name) / cpi('reference', name) - 1;
        expect(title).toContain(`${Math.abs(100 * error).toFixed(1)}%`);
        return [width, Math.abs(error)];
      }),
    );

    const causes = {
      retiring: 'retiring',
      'bad speculation': 'badSpeculation',
      'front end': 'frontend',
      'back end': 'backend',
    };
    const segments = [
      ...(await widths('.reference-stacks')),
      ...(await widths('.candidate-stacks')),
    ];
    expect(segments.length).toBeGreaterThanOrEqual(4 * errors.length);
    expectProportional(
      segments.map(([title, width]) => {
        const [, name, side, cause] = /^(.*), (\w+)\n(.*):/.exec(title);
        return [width, stored(side, name).stack[causes[cause]]];
      }),
    );

    await click(link(page, 'back end'));
    await click(link(page, 'memory'));
    expect(await page.locator('.candidate-stacks').textContent()).toContain('DRAM');
    const svg = await downloaded(page, 'Download CPI stacks as SVG');
    expect(svg).toMatch(/^<svg xmlns=.*>CPI stacks<.*>DRAM</s);
    expect(svg).not.toContain('var(');
  },
);

inBrowser(
  'the pipeline is searched, stepped through and zoomed from the keyboard, a window at a time',
  async () => {
    const page = await open(`${url}#/program?reference=sound&candidate=buggy&benchmark=crc32`, {
      colorScheme: 'dark',
    });
    await expectAccessible(page);
    const pagesLoaded = new Set();
    page.on('request', (request) =>
      pagesLoaded.add(new URL(request.url()).searchParams.get('page')),
    );
    await click(link(page, 'Pipeline'));
    const find = async (text) => {
      await page.getByLabel('Find an instruction').fill(text);
      await page.keyboard.press('Enter');
      await settled(page);
    };
    await find('30,000');
    expect(await headline(page)).toMatch(/^Instruction 30,000, /);
    await page.locator('canvas').press('ArrowDown');
    await page.locator('h1', { hasText: 'Instruction 30,001, ' }).waitFor();
    await find('LBU');
    const [[, found]] = await cellsOf(page, 'Cycles in each stage');
    expect(found).toContain('lbu');
    await page.locator('canvas').press('-');
    await page.waitForURL(/rows=/);
    expect([...pagesLoaded].filter(Boolean).length).toBeLessThanOrEqual(4);
    await expectAccessible(page);
    expect(await downloaded(page, 'Download Pipeline of crc32 as SVG')).toContain('lbu');
  },
);

inBrowser(
  'the report opens with no network, and a finding in it leads to the guilty load',
  async () => {
    await box.json('report', 'sound', 'buggy', '--out', 'review.html');
    const page = await open(pathToFileURL(join(box.folder, 'review.html')).href, { offline: true });
    expect(await headline(page)).toMatch(/^buggy is .* off sound/);
    await expectAccessible(page);
    await click(page.getByRole('link', { name: /^Instructions / }));
    await expectGuiltyLoad(page);
    for (const view of ['Tree', 'Memory', 'Program', 'Counters']) {
      await click(link(page, view));
      expect(await page.locator('tbody tr').count()).toBeGreaterThan(3);
      expect(await page.getByRole('alert').count()).toBe(0);
    }
    expect(await button(page, 'Save note').count()).toBe(0);
    await click(button(page, 'Heat map'));
    expect(await page.locator('figure').textContent()).toContain('lsu.falseWaits');
  },
);
