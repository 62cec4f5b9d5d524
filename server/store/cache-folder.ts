/*
 * Any command may empty the cache while others use it. So its shelves stay, an item leaves by one
 * rename, and whoever needs an item's files for longer than one read links them elsewhere first.
 */

import { join, resolve } from 'node:path';
import { sumBy } from '../../analysis/compare/statistics.ts';
import { namesIn, statusOf } from '../files/status.ts';
import { moveIfThere, writeFileAtomically } from '../files/write.ts';
import { withScratch } from './scratch.ts';
import { markWorkspace } from './workspace.ts';

const DAY_MS = 86_400_000;

type Shelf = 'results' | 'programs' | 'traced-programs' | 'fits';

export const cachePath = (workspace: string, shelf: Shelf, item: string): string =>
  resolve(workspace, 'cache', shelf, item);

/** It is not flushed, so its reader has to expect damage. */
export function saveInCache(
  workspace: string,
  shelf: Shelf,
  item: string,
  bytes: Uint8Array,
): void {
  markWorkspace(workspace);
  writeFileAtomically(cachePath(workspace, shelf, item), bytes, { durable: false });
}

function bytesIn(path: string): number {
  const status = statusOf(path);
  if (!status?.isDirectory()) return status?.size ?? 0;
  return sumBy(namesIn(path), (name) => bytesIn(join(path, name)));
}

/** Removes what has not been used for some days, or with 0 everything. */
export function pruneCache(
  workspace: string,
  days: number,
): Promise<{ results: number; bytes: number }> {
  const cache = join(workspace, 'cache');
  const isOld = (path: string): boolean =>
    days === 0 || Number(statusOf(path)?.mtimeMs) < Date.now() - days * DAY_MS;
  return withScratch(workspace, async (scratch) => {
    for (const shelf of namesIn(cache)) {
      // A hidden file is still being written.
      for (const item of namesIn(join(cache, shelf)).filter((name) => !name.startsWith('.'))) {
        const path = join(cache, shelf, item);
        if (isOld(path)) moveIfThere(path, join(scratch, `${shelf} ${item}`));
      }
    }
    const results = namesIn(scratch).filter((name) => name.startsWith('results ')).length;
    return { results, bytes: bytesIn(scratch) };
  });
}
