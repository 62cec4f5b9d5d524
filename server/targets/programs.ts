import { closeSync, openSync, readdirSync, readSync } from 'node:fs';
import { join, parse } from 'node:path';
import { InputError, suggestion } from '../../analysis/vocabulary/errors.ts';
import type { SamplingOptions } from '../../analysis/vocabulary/sampling.ts';
import type { Core } from '../../microbenchmarks/program.ts';
import { bundledNames } from '../../microbenchmarks/suites.ts';
import { readElf } from '../../simulator/machine/elf.ts';
import { ELF_MAGIC } from '../../simulator/machine/elf-format.ts';
import { MIB, readWholeFile } from '../files/read.ts';
import { statusOf } from '../files/status.ts';
import { bundledPrograms } from './bundled.ts';

const MAX_PROGRAM_BYTES = 256 * MIB;

/** A generated program or a user's ELF file. */
export interface Runnable {
  name: string;
  /** The names that it has to print, where they are known. */
  benchmarks?: string[];
  /** For a bundled program: all that decides its bytes, but the product's code. */
  identity?: string;
  /** The ELF file. */
  build(): Uint8Array;
  /** A built-in engine then estimates its cycles from weighted intervals. */
  sample?: SamplingOptions;
  args?: string[];
  stdin?: Uint8Array;
  /** What it may read, by the path that it opens. */
  files?: Record<string, Uint8Array>;
}

/** A program, or a file that one reads. */
export const readBinaryFile = (path: string): Uint8Array => readWholeFile(path, MAX_PROGRAM_BYTES);

function fromFile(path: string): Runnable {
  const bytes = readBinaryFile(path);
  readElf(bytes, path);
  return { name: parse(path).name, build: () => bytes };
}

export function isElfFile(path: string): boolean {
  if (!statusOf(path)?.isFile()) return false;
  const [file, start] = [openSync(path, 'r'), Buffer.alloc(ELF_MAGIC.length)];
  readSync(file, start);
  closeSync(file);
  return start.equals(Buffer.from(ELF_MAGIC));
}

function elfFilesIn(folder: string): string[] {
  const paths = readdirSync(folder).map((name) => join(folder, name));
  const found = paths.filter((path) => path.endsWith('.elf') || isElfFile(path)).sort();
  if (found.length === 0) throw new InputError(`The folder ${folder} holds no ELF file.`);
  return found;
}

/** Bundled programs, or the paths of files. A bundled name wins over a folder, and loses to a file. */
function expand(name: string, core: Core): (Runnable | string)[] {
  const status = statusOf(name);
  if (status && !status.isDirectory()) return [name];
  const bundled = name.includes('/') ? [] : bundledPrograms(name, core);
  if (bundled.length > 0) return bundled;
  if (status) return elfFilesIn(name);
  if (/\/|\.elf$/.test(name)) return [name];
  const hint =
    suggestion(name, bundledNames(core)) || ' `plumbline emit TARGET --list` names them.';
  throw new InputError(`"${name}" is no file, suite or bundled program.${hint}`);
}

export interface Resolved {
  programs: Runnable[];
  /** A message for each name or file that is no program. */
  problems: string[];
}

/** ELF files, folders of them, suites and bundled programs by name; with none, the default suite. */
export function resolvePrograms(names: string[], core: Core): Resolved {
  const programs = new Map<string, Runnable>();
  const problems: string[] = [];
  const attempt = (work: () => void): void => {
    try {
      work();
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      problems.push(error.message);
    }
  };
  for (const name of names.length > 0 ? names : ['default']) {
    attempt(() => {
      for (const found of expand(name, core)) {
        if (typeof found !== 'string') programs.set(`bundled ${found.name}`, found);
        else attempt(() => programs.set(`file ${found}`, fromFile(found)));
      }
    });
  }
  return { programs: [...programs.values()], problems };
}

/** For a command that takes exactly one. */
export function resolveProgram(name: string, core: Core): Runnable {
  const { programs, problems } = resolvePrograms([name], core);
  if (programs.length === 1) return programs[0];
  throw new InputError(problems[0] ?? `"${name}" is ${programs.length} programs. Name one.`);
}
