import { mkdirSync, readFileSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { deserialize, serialize } from 'node:v8';
import { hashFile, hashPath } from '../files/hash.ts';
import { claimFolder, moveIfThere, randomName } from '../files/write.ts';
import { cachePath } from '../store/cache-folder.ts';
import { markWorkspace } from '../store/workspace.ts';
import { filesOf, heldIn, linkInto } from './held.ts';
import type { Result } from './job.ts';

const ENTRY_FILE = 'entry.bin';

interface Entry {
  result: Result;
  /** Files that the result depends on beyond its key, with their hashes. */
  reads: Record<string, string>;
}

/**
 * A cached result, with its files held in `holder`. An entry that is stale, damaged, from a newer
 * Node or just being removed is the same as none.
 */
export function readCached(workspace: string, key: string, holder: string): Result | null {
  const folder = cachePath(workspace, 'results', key);
  try {
    const entry: Entry = deserialize(readFileSync(join(folder, ENTRY_FILE)));
    if (Object.entries(entry.reads).some(([path, hash]) => hashPath(path) !== hash)) return null;
    utimesSync(folder, new Date(), new Date());
    const result = linkInto(holder, heldIn(folder, entry.result));
    const isWhole = filesOf(result).every(({ path, checksum }) => hashFile(path) === checksum);
    return isWhole ? result : null;
  } catch {
    return null;
  }
}

/** Caches a held result. The entry that it replaces is left in the scratch folder. */
export function writeCached(workspace: string, key: string, entry: Entry, scratch: string): void {
  const [draft, folder] = [join(scratch, randomName()), cachePath(workspace, 'results', key)];
  mkdirSync(draft);
  linkInto(draft, entry.result);
  writeFileSync(join(draft, ENTRY_FILE), serialize(entry));
  markWorkspace(workspace);
  while (!claimFolder(draft, folder)) moveIfThere(folder, join(scratch, randomName()));
}
