import { readFile } from 'node:fs/promises';
import axe from 'axe-core';
import { afterAll, afterEach, expect } from 'vitest';
import { LAPTOP, launchBrowser, settled } from './browser.ts';
import { testWith } from './needs.ts';
import { startServer } from './server.ts';

export const inBrowser = testWith('chromium');

let browser = null;
const servers = [];
const pages = [];

/** Every test also checks that its pages logged no error and asked no other host for anything. */
afterEach(async () => {
  const opened = pages.splice(0);
  for (const { page } of opened) await page.close();
  expect(opened.flatMap(({ problems }) => problems)).toEqual([]);
});

afterAll(async () => {
  await (await browser)?.close();
  for (const server of servers) await server.stop();
});

/** A server that lasts until the file's tests have ended. */
export async function serving(workspace) {
  servers.push(await startServer(workspace));
  return servers.at(-1);
}

/** Opens a page and waits for it. `refusals` is how many requests the test has the server refuse. */
export async function open(url, { refusals = 0, ...options } = {}) {
  browser ??= launchBrowser();
  const page = await (await browser).newPage({ viewport: LAPTOP, ...options });
  const problems = [];
  pages.push({ page, problems });
  page.setDefaultTimeout(120_000);
  page.on('pageerror', (error) => problems.push(error.stack));
  page.on('console', (message) => {
    if (message.type() !== 'error') return;
    if (!message.text().includes('status of 400') || refusals-- <= 0) problems.push(message.text());
  });
  page.on('request', (request) => {
    const isOwn =
      request.url().startsWith(url.split('#')[0]) || /^(data|blob):/.test(request.url());
    if (!isOwn) problems.push(`asked for ${request.url()}`);
  });
  await page.goto(url);
  await settled(page);
  return page;
}

export async function click(locator) {
  await locator.first().click();
  await settled(locator.page());
}

export const link = (page, name) => page.getByRole('link', { name, exact: true });
export const button = (page, name) => page.getByRole('button', { name, exact: true });
export const headline = (page) => page.locator('h1').textContent();

/** The text of each cell of a table, by row. */
export function cellsOf(page, title) {
  return page
    .locator(`table[aria-label="${title}"] tbody tr`)
    .evaluateAll((rows) =>
      rows.map((row) => [...row.cells].map((cell) => cell.textContent.trim())),
    );
}

export async function downloaded(page, name) {
  const [download] = await Promise.all([page.waitForEvent('download'), button(page, name).click()]);
  return readFile(await download.path(), 'utf8');
}

/** Fails on what axe finds serious or critical. */
export async function expectAccessible(page) {
  if (!(await page.evaluate(() => 'axe' in window))) await page.evaluate(axe.source);
  const { violations } = await page.evaluate(() =>
    window.axe.run({ resultTypes: ['violations'], preload: false }),
  );
  const grave = violations.filter(({ impact }) => impact === 'serious' || impact === 'critical');
  expect(
    grave.map(({ id, nodes }) => `${id}: ${nodes[0].html} ${nodes[0].failureSummary}`),
  ).toEqual([]);
}
