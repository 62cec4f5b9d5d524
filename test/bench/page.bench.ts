/*
 * How soon the page shows what was asked for, timed in the browser. Every sample has a new server
 * and a new browser profile, so nothing has been worked out or cached before.
 */
import { existsSync, readFileSync } from 'node:fs';
import { loadavg } from 'node:os';
import { join } from 'node:path';
import { Random } from '../../analysis/vocabulary/random.ts';
import { LAPTOP, launchBrowser } from '../support/browser.ts';
import { storeCounters, storeTrace } from '../support/large-runs.ts';
import { startServer } from '../support/server.ts';
import { printTable, scratch, spread } from './timing.ts';

const REPEATS = 3;
const JUMPS = 20;
const INSTRUCTIONS = 10_000_000;
const workspace = join(scratch, '.plumbline');
const random = new Random(1);
const samples = new Map();

/** Runs in the page: the milliseconds from a change of address until all these are painted. */
async function timeNavigation([hash, selectors]) {
  const started = performance.now();
  location.hash = hash;
  await new Promise((done) => {
    const check = () => selectors.every((selector) => document.querySelector(selector)) && done();
    new MutationObserver(check).observe(document, {
      subtree: true,
      childList: true,
      attributes: true,
    });
  });
  await new Promise((done) => requestAnimationFrame(() => setTimeout(done)));
  return performance.now() - started;
}

/** All threads of a process, from Linux's ticks of 10 ms. */
function cpuMilliseconds(pid) {
  const path = `/proc/${pid}/stat`;
  if (!existsSync(path)) return Number.NaN;
  const [user, system] = readFileSync(path, 'utf8').split(') ')[1].split(' ').slice(11);
  return 10 * (Number(user) + Number(system));
}

/** Lends a function that goes to an address and records the cost under a title. */
async function withPage(browser, work) {
  const server = await startServer(workspace);
  const page = await browser.newPage({ viewport: LAPTOP });
  const session = await page.context().newCDPSession(page);
  await session.send('Performance.enable', { timeDomain: 'threadTicks' });
  const used = async () => {
    const { metrics } = await session.send('Performance.getMetrics');
    return [
      cpuMilliseconds(server.pid),
      1000 * metrics.find(({ name }) => name === 'TaskDuration').value,
    ];
  };
  try {
    await page.goto(`${server.url}#/runs`, { timeout: 0 });
    await page.waitForSelector('table', { timeout: 0 });
    await work(async (title, hash, ...selectors) => {
      const before = await used();
      const elapsed = await page.evaluate(timeNavigation, [hash, selectors]);
      const cpu = (await used()).map((after, index) => after - before[index]);
      samples.set(title, [...(samples.get(title) ?? []), [elapsed, ...cpu]]);
    });
  } finally {
    await page.close();
    await server.stop();
  }
}

for (const name of ['a', 'b']) {
  await storeCounters(workspace, name, 1000, random);
  await storeTrace(workspace, `trace-${name}`, INSTRUCTIONS);
}

const OPENINGS = [
  [
    'overview: verdict, charts, table',
    'overview',
    'h1',
    '.error-bars',
    '.candidate-stacks',
    '.cpi-dots',
  ],
  ['overview: findings too', 'overview', '.finding'],
  ['counter diff', 'counters', 'table[aria-label="Counter differences"] td'],
];
const browser = await launchBrowser();
for (let repeat = 0; repeat < REPEATS; repeat++) {
  for (const [title, view, ...selectors] of OPENINGS) {
    await withPage(browser, (time) =>
      time(title, `#/${view}?reference=a&candidate=b`, ...selectors),
    );
  }
}
await withPage(browser, async (time) => {
  const view = '#/pipeline?reference=trace-a&candidate=trace-b&benchmark=traced';
  const jump = (title, at) => time(title, `${view}&at=${at}`, `canvas[data-top="${at}"]`);
  await jump('pipeline: opening', 0);
  for (let count = 0; count < JUMPS; count++) {
    await jump('pipeline: a jump', random.below(INSTRUCTIONS - 100));
  }
});
await browser.close();

const column = (values, index) => values.map((value) => value[index]);
printTable(
  [
    `milliseconds, at a load of ${loadavg()[0].toFixed(1)}`,
    'until painted',
    "server's CPU",
    "page's CPU",
  ],
  [...samples].map(([title, values]) => [
    title,
    ...[0, 1, 2].map((index) => spread(column(values, index), 0)),
  ]),
);
