import { createHash } from 'node:crypto';
import { closeSync, openSync, readdirSync, readSync, realpathSync } from 'node:fs';
import { join } from 'node:path';
import { statusOf } from './status.ts';

export const sha256 = (data: string | Uint8Array): string =>
  createHash('sha256').update(data).digest('hex');

const piece = Buffer.allocUnsafeSlow(2 ** 20);

/** An RTL simulator can be a gigabyte, so it is read in pieces. */
export function hashFile(path: string): string {
  const [hash, file] = [createHash('sha256'), openSync(path, 'r')];
  try {
    for (let size = readSync(file, piece); size > 0; size = readSync(file, piece)) {
      hash.update(piece.subarray(0, size));
    }
  } finally {
    closeSync(file);
  }
  return hash.digest('hex');
}

const hashes = new Map<string, string>();

/** Reads a file once while it stays the same. */
function hashOnce(path: string, stamp: string): string {
  const hash = hashes.get(stamp) ?? hashFile(path);
  hashes.set(stamp, hash);
  return hash;
}

/** The content of a file, or of all that a folder holds but its hidden files. */
export function hashPath(path: string, above: string[] = []): string {
  const status = statusOf(path);
  if (status?.isFile()) return hashOnce(path, `${status.size} ${status.ctimeMs} ${path}`);
  if (!status?.isDirectory() || above.includes(realpathSync(path))) return '';
  const chain = [...above, realpathSync(path)];
  const names = readdirSync(path).filter((name) => !name.startsWith('.'));
  return sha256(
    JSON.stringify(names.sort().map((name) => [name, hashPath(join(path, name), chain)])),
  );
}
