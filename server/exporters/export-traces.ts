import { join } from 'node:path';
import { InputError, ProgramError } from '../../analysis/vocabulary/errors.ts';
import type { Core } from '../../microbenchmarks/program.ts';
import { readElf } from '../../simulator/machine/elf.ts';
import { Machine } from '../../simulator/machine/machine.ts';
import { tracedBenchmarks } from '../store/load-trace.ts';
import type { StoredRun } from '../store/manifest.ts';
import type { Runnable } from '../targets/programs.ts';
import { writeChampSimTrace } from './champsim.ts';
import { writeKanata } from './kanata.ts';
import { writeFiles } from './write-files.ts';

const MAX_STEM_LENGTH = 80;

/** File names that are safe and distinct, also where letter case makes no difference. */
function fileNamesFor(names: string[], extension: string): string[] {
  const taken = new Set<string>();
  return names.map((name, index) => {
    const plain = name.replace(/[^\p{L}\p{N}._-]+|^[.-]+/gu, '_').slice(0, MAX_STEM_LENGTH);
    const stem = taken.has(plain.toLowerCase()) ? `${plain}+${index}` : plain;
    taken.add(plain.toLowerCase());
    return `${stem}.${extension}`;
  });
}

/** Writes a Kanata log for each traced benchmark of a run. Returns the files' names. */
export function exportKanata(run: StoredRun, folder: string): Promise<string[]> {
  const benchmarks = [...tracedBenchmarks(run, 'instructions').keys()];
  if (benchmarks.length === 0) {
    throw new InputError(`The run "${run.name}" has no trace. Run it again with --trace.`);
  }
  const files = fileNamesFor(benchmarks, 'kanata');
  return writeFiles(folder, files, async (staging) => {
    for (const [i, benchmark] of benchmarks.entries()) {
      await writeKanata(run, benchmark, join(staging, files[i]));
    }
  });
}

/** Executes programs and writes a ChampSim trace of each. Returns the files' names. */
export function exportChampSim(
  programs: Runnable[],
  { platform }: Core,
  folder: string,
  maxInstructions: number,
): Promise<string[]> {
  const files = fileNamesFor(
    programs.map(({ name }) => name),
    'champsimtrace.gz',
  );
  return writeFiles(folder, files, async (staging) => {
    for (const [i, { name, build }] of programs.entries()) {
      const machine = new Machine(readElf(build(), name), { platform, onConsole() {} });
      await writeChampSimTrace(machine, join(staging, files[i]), maxInstructions).catch((error) => {
        throw error instanceof ProgramError ? new ProgramError(`${name}: ${error.message}`) : error;
      });
    }
  });
}
