import { randomBytes } from 'node:crypto';
import {
  closeSync,
  fsyncSync,
  mkdirSync,
  openSync,
  renameSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import { errorCode } from './errors.ts';

/** What Windows and some network file systems answer, which cannot flush a folder. */
const CANNOT_FLUSH = ['EINVAL', 'EPERM', 'ENOTSUP'];

export const randomName = (): string => randomBytes(6).toString('hex');

/** Waits until the disk has a file's content, or a folder's names. */
export function flush(path: string): void {
  const descriptor = openSync(path, 'r');
  try {
    fsyncSync(descriptor);
  } catch (error) {
    if (!CANNOT_FLUSH.includes(errorCode(error) ?? '')) throw error;
  } finally {
    closeSync(descriptor);
  }
}

export interface WriteOptions {
  mode?: number;
  /** False for what can be made again: a power cut may then damage it. */
  durable?: boolean;
}

/** Readers see the old content or the new, never a part. Creates the folders above the file. */
export function writeFileAtomically(
  path: string,
  content: string | Uint8Array,
  { mode, durable = true }: WriteOptions = {},
): void {
  const folder = dirname(path);
  const temporary = join(folder, `.${randomName()}.tmp`);
  mkdirSync(folder, { recursive: true });
  try {
    writeFileSync(temporary, content, { mode });
    if (durable) flush(temporary);
    renameSync(temporary, path);
    if (durable) flush(folder);
  } finally {
    rmSync(temporary, { force: true });
  }
}

/** Renames a folder, unless the place is taken. Of two commands that try at once, one succeeds. */
export function claimFolder(source: string, destination: string): boolean {
  mkdirSync(dirname(destination), { recursive: true });
  try {
    renameSync(source, destination);
    return true;
  } catch (error) {
    if (errorCode(error) === 'ENOTEMPTY' || errorCode(error) === 'EEXIST') return false;
    throw error;
  }
}

/** Renames a file or folder, unless another command has just removed it. */
export function moveIfThere(source: string, destination: string): void {
  try {
    renameSync(source, destination);
  } catch (error) {
    if (errorCode(error) !== 'ENOENT') throw error;
  }
}
