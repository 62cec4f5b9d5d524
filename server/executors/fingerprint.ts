import { createHash } from 'node:crypto';
import { closeSync, openSync, readdirSync, readSync, realpathSync } from 'node:fs';
import { isAbsolute, join } from 'node:path';
import { VERSION, WORKER_FILE } from '../package.ts';
import { splitOption, statusOf } from '../targets/external.ts';
import type { ExternalTarget } from '../targets/target.ts';
import type { Task } from './job.ts';

export const sha256 = (data: string | Uint8Array): string =>
  createHash('sha256').update(data).digest('hex');

const hashes = new Map<string, string>();

/** An RTL simulator can be a gigabyte, so it is read in pieces, and once while it stays the same. */
function hashFile(path: string, stamp: string): string {
  const known = hashes.get(stamp);
  if (known) return known;
  const [hash, file, buffer] = [createHash('sha256'), openSync(path, 'r'), Buffer.alloc(2 ** 20)];
  for (let size = readSync(file, buffer); size > 0; size = readSync(file, buffer)) {
    hash.update(buffer.subarray(0, size));
  }
  closeSync(file);
  const digest = hash.digest('hex');
  hashes.set(stamp, digest);
  return digest;
}

/** The content of a file, or of all that a folder holds but its hidden files. */
export function hashPath(path: string, above: string[] = []): string {
  const status = statusOf(path);
  if (status?.isFile()) return hashFile(path, `${status.size} ${status.ctimeMs} ${path}`);
  if (!status?.isDirectory() || above.includes(realpathSync(path))) return '';
  const chain = [...above, realpathSync(path)];
  const names = readdirSync(path).filter((name) => !name.startsWith('.'));
  return sha256(
    JSON.stringify(names.sort().map((name) => [name, hashPath(join(path, name), chain)])),
  );
}

/** The hashes of the files that a command's arguments name, which it may read or may write. */
export function mentionedFiles({ command }: ExternalTarget): Record<string, string> {
  const paths = command.map((argument) => splitOption(argument)[1]);
  const files = paths.filter((path) => isAbsolute(path) && statusOf(path)?.isFile());
  return Object.fromEntries(files.map((path) => [path, hashPath(path)]));
}

function externalIdentity(target: ExternalTarget): unknown {
  const { command, dependencies, inputs, stats, trace, mapping, env, hex, knobs } = target;
  const files = [...dependencies, ...inputs, ...(mapping ? [mapping] : [])].map((path) =>
    hashPath(path),
  );
  const settings = Object.entries(knobs).map(([name, knob]) => [name, knob.value]);
  // Hours of RTL simulation outlive an upgrade, unless the importers have a part in the result.
  const readers = stats.length + trace.length > 0 ? VERSION : null;
  return [command, files, stats, trace, env, hex, settings, readers];
}

/** The hash of all that decides a result. */
export function keyOf(task: Omit<Task, 'key'>): string {
  const { target, name, elf, args = [], stdin, files = {} } = task;
  const contents = Object.entries(files).map(([path, bytes]) => [path, sha256(bytes)]);
  const program = [name, sha256(elf), args, stdin && sha256(stdin), contents];
  const runner =
    target.kind === 'builtin'
      ? [
          hashPath(WORKER_FILE),
          target.parameters,
          task.brief,
          task.trace,
          task.maxInstructions,
          task.sample,
        ]
      : [externalIdentity(target), task.repetition];
  return sha256(JSON.stringify([program, target.isa, target.platform, runner])).slice(0, 32);
}
