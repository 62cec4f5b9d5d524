import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { chromium } from 'playwright-core';

const BROWSERS = ['chromium', 'chromium-browser', 'google-chrome', 'google-chrome-stable'];
const FLAGS = [
  '--disable-gpu',
  '--disable-quic',
  '--no-first-run',
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
];

export const LAPTOP = { width: 1440, height: 900 };

/** The browser on PATH; without one, the Linux build inside a package, or an installed Chrome. */
async function browserToUse() {
  const folders = process.env.PATH.split(delimiter);
  const paths = BROWSERS.flatMap((name) => folders.map((folder) => join(folder, name)));
  const onPath = paths.find(existsSync);
  if (onPath) return { executablePath: onPath };
  if (process.platform !== 'linux') return { channel: 'chrome' };
  // With this set, the package also unpacks the libraries that a bare system lacks.
  process.env.AWS_EXECUTION_ENV ??= 'AWS_Lambda_nodejs20.x';
  const { default: packaged } = await import('@sparticuz/chromium');
  return { executablePath: await packaged.executablePath() };
}

export async function launchBrowser() {
  return chromium.launch({ ...(await browserToUse()), args: FLAGS });
}

/** Waits until nothing on the page says that it is loading. */
export async function settled(page) {
  for (let quiet = 0; quiet < 3; ) {
    await page.evaluate(() => new Promise((done) => requestAnimationFrame(() => setTimeout(done))));
    const isReady = await page.evaluate(
      () => document.querySelector('main > *') && !document.querySelector('[aria-busy="true"]'),
    );
    quiet = isReady ? quiet + 1 : 0;
  }
}
