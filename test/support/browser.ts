import { chromium } from 'playwright-core';
import { locate } from './locate.ts';

const FLAGS = [
  '--disable-gpu',
  '--disable-quic',
  '--no-first-run',
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
];

export const LAPTOP = { width: 1440, height: 900 };

export async function launchBrowser() {
  const executablePath = locate('chromium');
  if (!executablePath) throw new Error('No browser is on PATH. Install Chromium or Chrome.');
  return chromium.launch({ executablePath, args: FLAGS });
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
