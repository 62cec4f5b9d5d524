import { isAbsolute } from 'node:path';
import { hashPath, sha256 } from '../files/hash.ts';
import { statusOf } from '../files/status.ts';
import { VERSION, WORKER_FILE } from '../package.ts';
import { splitOption } from '../targets/external.ts';
import type { ExternalTarget } from '../targets/target.ts';
import type { Task } from './job.ts';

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
