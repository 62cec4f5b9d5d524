import { existsSync, mkdirSync, mkdtempSync, renameSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { InputError } from '../../analysis/vocabulary/errors.ts';
import { namesIn } from '../files/status.ts';
import { EXPORT_MANIFEST } from './layout.ts';

/**
 * Has files written aside, and moves them into `folder` once all are whole. Of what is there
 * already, only the `replaceable` names may be overwritten. Returns the new files' names.
 */
export async function writeFiles(
  folder: string,
  replaceable: string[],
  write: (staging: string) => Promise<void>,
): Promise<string[]> {
  if (statSync(folder, { throwIfNoEntry: false })?.isFile()) {
    throw new InputError(`${folder} is a file. Give --out a folder.`);
  }
  mkdirSync(folder, { recursive: true });
  const staging = mkdtempSync(join(folder, '.export-'));
  try {
    await write(staging);
    // The manifest goes last, so that an interrupted export is not taken for a whole one.
    const rank = (name: string): number => Number(name === EXPORT_MANIFEST);
    const names = namesIn(staging).sort((a, b) => rank(a) - rank(b));
    const taken = names.find(
      (name) => existsSync(join(folder, name)) && !replaceable.includes(name),
    );
    if (taken) throw new InputError(`${join(folder, taken)} exists. Give --out another folder.`);
    for (const name of names) renameSync(join(staging, name), join(folder, name));
    return names;
  } finally {
    rmSync(staging, { recursive: true, force: true });
  }
}
