import { mean } from '../compare/statistics.ts';
import { LONGEST_TRANSFER } from './burst-step.ts';
import type { Hierarchy } from './levels.ts';
import { LINE } from './protocol.ts';
import { mayReplay } from './scheduler.ts';
import { exactly, type Sheet } from './sheet.ts';
import type { Times } from './times.ts';

/** Whether banks may be what misses wait for. Reads their number where pairs show it. */
export function readBanks(times: Times, sheet: Sheet, hierarchy: Hierarchy): boolean {
  const pairs = times.family('bank');
  const alone = times.get('mshr.loads-spread.memory.1');
  if (!alone || pairs.length === 0) return true;
  const wait =
    hierarchy.beyondHit(hierarchy.caches.length) - hierarchy.beyondHit(hierarchy.caches.length - 1);
  const plotted = pairs.map(({ x, cycles }) => ({ x, y: cycles - alone.cycles }));
  const curve = sheet.plot(
    'two misses',
    'distance (bytes)',
    'cycles that the second waits',
    plotted,
  );
  const noise = 2 * hierarchy.jitter + 2 * alone.noise + 2;
  const first = plotted.findIndex(({ y }) => y >= 0.9 * wait - noise);
  const isClear = wait > LONGEST_TRANSFER + 2 * noise && plotted[0].y < wait / 2;
  const prefetchers = ['l1d', 'l2'].map((cache) => sheet.parameters[`${cache}.prefetcher`]?.value);
  const isDisturbed =
    mayReplay(sheet) || prefetchers.some((kind) => kind === null || kind === 'next-line');
  if (first > 0 && !isDisturbed && isClear && plotted.slice(first).every(({ y }) => y > wait / 2)) {
    const evidence = `two misses overlap unless they are a multiple of ${plotted[first].x} bytes apart`;
    sheet.set('memory.banks', exactly(plotted[first].x / LINE), evidence, curve);
  }
  const widest = plotted.slice(-2).map(({ y }) => y);
  return (
    Math.max(mean(widest), widest[widest.length - 1]) >= Math.min(wait / 2, wait - hierarchy.jitter)
  );
}
