/*
 * How soon the page shows what was asked for, timed in the browser. Every sample has a new server
 * and a new browser profile, so nothing has been worked out or cached before.
 */
import { join } from 'node:path';
import { Random } from '../../analysis/vocabulary/random.ts';
import { LAPTOP, launchBrowser } from '../support/browser.ts';
import { storeCounters, storeTrace } from '../support/large-runs.ts';
import { startServer } from '../support/server.ts';
import { printTable, scratch, spread } from './timing.ts';

const REPEATS = 5;
const JUMPS = 30;
const INSTRUCTIONS = 10_000_000;
const workspace = join(scratch, '.plumbline');
const random = new Random(1);

/** Runs in the page: the milliseconds from a change of address until each selector is painted. */
async function timeNavigation([hash, selectors]) {
  const change = () =>
    new Promise((done) =>
      new MutationObserver((_, observer) => done(observer.disconnect())).observe(document, {
        subtree: true,
        childList: true,
        attributes: true,
      }),
    );
  const started = performance.now();
  location.hash = hash;
  const painted = async (selector) => {
    while (!document.querySelector(selector)) await change();
    await new Promise(requestAnimationFrame);
    await new Promise(setTimeout);
    return performance.now() - started;
  };
  return Promise.all(selectors.map(painted));
}

async function withPage(browser, work) {
  const server = await startServer(workspace);
  const page = await browser.newPage({ viewport: LAPTOP });
  try {
    await page.goto(`${server.url}#/runs`);
    await page.waitForSelector('table');
    return await work((hash, ...selectors) => page.evaluate(timeNavigation, [hash, selectors]));
  } finally {
    await page.close();
    await server.stop();
  }
}

for (const name of ['a', 'b']) {
  await storeCounters(workspace, name, 1000, random);
  await storeTrace(workspace, `trace-${name}`, INSTRUCTIONS);
}

const samples = new Map();
const record = (title, value) => samples.set(title, [...(samples.get(title) ?? []), value]);
const browser = await launchBrowser();
for (let repeat = 0; repeat < REPEATS; repeat++) {
  const pair = 'reference=a&candidate=b';
  const diff = [`#/counters?${pair}`, 'table[aria-label="Counter differences"] td'];
  await withPage(browser, async (time) => {
    const parts = { errors: '.error-bars', stacks: '.candidate-stacks', findings: '.finding' };
    const times = await time(`#/overview?${pair}`, ...Object.values(parts));
    for (const [index, part] of Object.keys(parts).entries())
      record(`overview: ${part}`, times[index]);
    record('counter diff, after the overview', (await time(...diff))[0]);
  });
  await withPage(browser, async (time) => record('counter diff, first', (await time(...diff))[0]));
}
await withPage(browser, async (time) => {
  const view = '#/pipeline?reference=trace-a&candidate=trace-b&benchmark=traced';
  const jump = async (at) => (await time(`${view}&at=${at}`, `canvas[data-top="${at}"]`))[0];
  record('pipeline, opening', await jump(0));
  for (let count = 0; count < JUMPS; count++)
    record('pipeline, a jump', await jump(random.below(INSTRUCTIONS - 100)));
});
await browser.close();

printTable(
  ['1,000 benchmarks × 5,000 counters; 10 M instructions; on each side', 'milliseconds'],
  [...samples].map(([title, values]) => [title, spread(values, 0)]),
);
