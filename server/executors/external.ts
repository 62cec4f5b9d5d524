import { existsSync, mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { type BenchLine, parseBenchLine } from '../../analysis/vocabulary/bench-line.ts';
import { ProgramError } from '../../analysis/vocabulary/errors.ts';
import { readElf } from '../../simulator/machine/elf.ts';
import { flatBinary, hexImage } from '../../simulator/machine/memory-image.ts';
import { fillPlaceholders, placeholdersIn } from '../targets/placeholders.ts';
import type { ExternalTarget } from '../targets/target.ts';
import type { Task } from './job.ts';
import { OutputTail } from './output-tail.ts';
import { runProcessGroup } from './process-group.ts';

const MAX_LINE_CHARACTERS = 1_000_000;
const MAX_BENCHMARKS = 100_000;

export const IMAGE_FORMATS = ['elf', 'bin', 'hex'] as const;
export type ImageFormat = (typeof IMAGE_FORMATS)[number];

export function imageOf(
  format: ImageFormat,
  { name, elf }: Pick<Task, 'name' | 'elf'>,
  hex?: ExternalTarget['hex'],
): Uint8Array | string {
  if (format === 'elf') return elf;
  const image = readElf(elf, name);
  return format === 'bin' ? flatBinary(image).bytes : hexImage(image, hex?.wordBytes, hex?.origin);
}

/** What an external command left behind. */
export interface Printout {
  lines: BenchLine[];
  /** The paths of the statistics and traces that it was to write. */
  files: string[];
}

/** Collects the `@bench` lines of a stream, in bounded memory. */
class BenchLines {
  readonly lines: BenchLine[] = [];
  private partial = '';

  add(text: string): void {
    const complete = text.split('\n');
    complete[0] = this.partial + complete[0];
    this.partial = complete.pop() ?? '';
    if (this.partial.length > 2 * MAX_LINE_CHARACTERS) {
      this.partial = this.partial.slice(-MAX_LINE_CHARACTERS);
    }
    for (const line of complete) {
      const parsed = line.includes('@') ? parseBenchLine(line) : null;
      if (parsed && this.lines.length <= MAX_BENCHMARKS) this.lines.push(parsed);
    }
  }
}

/** Fills a program's folder, and returns what each placeholder stands for. */
function prepare(task: Task<ExternalTarget>, folder: string): Map<string, string> {
  const { command, env, inputs, knobs, hex } = task.target;
  const used = placeholdersIn([...command, ...Object.values(env)]).add('elf');
  const values = new Map(Object.entries(knobs).map(([name, knob]) => [name, String(knob.value)]));
  mkdirSync(folder);
  for (const format of IMAGE_FORMATS.filter((format) => used.has(format))) {
    // A command may hand the path to a shell, so a user's odd file name stays out of it.
    const path = join(folder, `${task.name.replace(/[^\w.-]/g, '_')}.${format}`);
    writeFileSync(path, imageOf(format, task, hex), { mode: 0o755 });
    values.set(format, path);
  }
  for (const [name, bytes] of Object.entries(task.files ?? {})) {
    const path = join(folder, name);
    if (!path.startsWith(`${folder}/`)) continue;
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, bytes);
  }
  const links = new Map(inputs.map((input) => [basename(input), input]));
  for (const [name, input] of links) symlinkSync(input, join(folder, name));
  return values.set('name', task.name).set('folder', folder);
}

function shortfall({ benchmarks = [], target }: Task<ExternalTarget>, lines: BenchLine[]) {
  if (lines.length === 0 && target.stats.length + target.trace.length === 0) {
    return "printed no @bench line. Check the target's platform, and that its console is stdout.";
  }
  const printed = new Set(lines.map((line) => line.benchmark));
  const missing = benchmarks.find((name) => !printed.has(name));
  return missing && lines.length > 0
    ? `ended before it printed the @bench line of ${missing}.`
    : null;
}

/** Runs one program on an external target, in a new folder. */
export async function runExternal(
  task: Task<ExternalTarget>,
  folder: string,
  signal: AbortSignal,
): Promise<Printout> {
  const { target } = task;
  const values = prepare(task, folder);
  const fill = (text: string): string => fillPlaceholders(text, values);
  const env = Object.entries(target.env).map(([name, value]) => [name, fill(value)]);
  const [tail, console] = [new OutputTail(), new BenchLines()];
  // A command that prints without end need not be waited for.
  const flood = new AbortController();
  const problem = await runProcessGroup([...target.command.map(fill), ...(task.args ?? [])], {
    folder,
    env: { ...process.env, PWD: folder, ...Object.fromEntries(env) },
    stdin: task.stdin,
    seconds: target.timeout,
    signal: AbortSignal.any([signal, flood.signal]),
    onOutput(text, stream) {
      tail.add(text);
      if (stream === 'stdout') console.add(text);
      if (console.lines.length > MAX_BENCHMARKS) flood.abort();
    },
  });
  signal.throwIfAborted();
  console.add('\n');
  const failure = flood.signal.aborted
    ? `printed more than ${MAX_BENCHMARKS} @bench lines.`
    : (problem ?? shortfall(task, console.lines));
  if (failure) throw new ProgramError(`${basename(target.command[0])} ${failure}${tail}`);
  const names = [...target.stats, ...target.trace].map(fill);
  const absent = names.find((name) => !existsSync(join(folder, name)));
  if (absent) {
    throw new ProgramError(`${basename(target.command[0])} did not write ${absent}.${tail}`);
  }
  const files = names.map((name) => join(folder, name));
  return { lines: console.lines, files };
}
