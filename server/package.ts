import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import manifest from '../package.json' with { type: 'json' };

function rootAbove(folder: string): string {
  const isRoot = existsSync(join(folder, 'package.json')) || folder === dirname(folder);
  return isRoot ? folder : rootAbove(dirname(folder));
}

/** The folder of package.json, whether this code runs from its source or from the bundle. */
export const PACKAGE_ROOT = rootAbove(import.meta.dirname);
export const VERSION = manifest.version;

/** A bundle names the chunks that it imports by their hashes, so its text stands for all its code. */
export const CLI_FILE = join(PACKAGE_ROOT, 'dist', 'plumbline.js');
export const WORKER_FILE = join(PACKAGE_ROOT, 'dist', 'worker.cjs');
export const CHORES_FILE = join(PACKAGE_ROOT, 'dist', 'chores.js');
