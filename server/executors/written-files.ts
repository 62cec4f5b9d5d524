import { basename } from 'node:path';
import { ProgramError } from '../../analysis/vocabulary/errors.ts';
import type { BenchmarkResult } from '../../analysis/vocabulary/run.ts';
import { type Imported, importFiles } from '../importers/import-files.ts';
import type { ExternalTarget } from '../targets/target.ts';
import { type Result, succeeded, type Task } from './job.ts';
import { appendToSpool } from './spool.ts';

/** Counters that cover this much more or less than the timed region are worth a warning. */
const TOLERANCE = 0.05;

type Part = Pick<BenchmarkResult, 'instructions' | 'counters'> & Partial<BenchmarkResult>;

/** What the files say of the line at an index: by its name, else by order, else as the only one. */
function partFor(printed: BenchmarkResult[], index: number, found: BenchmarkResult[]): Part | null {
  const named = found.find(({ benchmark }) => benchmark === printed[index].benchmark);
  if (named) return named;
  if (found.length === printed.length) return found[index];
  const dumps = found.length === 1 ? found[0].segments : [];
  if (dumps.length !== printed.length) return null;
  return { instructions: dumps[index].instructions, counters: dumps[index].counters };
}

/** The cycles, instructions and counters that a program printed prevail over those of a file. */
function joined(printed: BenchmarkResult, part: Part): BenchmarkResult {
  return {
    ...part,
    ...printed,
    instructions: printed.instructions ?? part.instructions,
    counters: { ...part.counters, ...printed.counters },
    histograms: part.histograms ?? {},
    segments: part.segments ?? [],
  };
}

function withStatistics(printed: BenchmarkResult[], found: BenchmarkResult[]): Result {
  const warnings = new Set<string>();
  const benchmarks = printed.map((result, index) => {
    const part = partFor(printed, index, found);
    if (!part) {
      warnings.add(
        'A program printed several @bench lines, and the statistics have no row or dump for each. ' +
          'Those benchmarks have no counters.',
      );
    } else if (
      Math.abs((part.instructions ?? Number.NaN) / (result.instructions ?? Number.NaN) - 1) >
      TOLERANCE
    ) {
      warnings.add(
        "The target's statistics cover more or fewer instructions than a program's timed region. " +
          'Its counters are kept as they are.',
      );
    }
    return part ? joined(result, part) : result;
  });
  return succeeded(benchmarks, [...warnings]);
}

/** Adds the statistics and traces that a command wrote to what it printed, if it printed any. */
export async function withWrittenFiles(
  { name, target }: Task<ExternalTarget>,
  printed: Result,
  files: string[],
  spool: string,
): Promise<Result> {
  // The folder is gone by the time anyone reads the message.
  const short = (message: string): string =>
    files.reduce((text, file) => text.replaceAll(file, basename(file)), message);
  const read = async (paths: string[]): Promise<Imported | null> => {
    if (paths.length === 0) return null;
    const imported = await importFiles(paths, {
      mapping: target.mapping ?? undefined,
      onTrace: (_, chunk) => appendToSpool(spool, chunk),
    });
    if (imported.failures.length > 0) throw new ProgramError(short(imported.failures.join('\n')));
    return imported;
  };
  const statistics = await read(files.slice(0, target.stats.length));
  const traces = await read(files.slice(target.stats.length));
  const source = statistics ?? traces;
  const found = (source?.benchmarks ?? []).map((result) => {
    return { ...result, parameters: { ...source?.parameters, ...result.parameters } };
  });
  const warnings = [statistics, traces].flatMap((imported) => imported?.warnings.map(short) ?? []);
  if (printed.benchmarks.length === 0) {
    return succeeded(found.length === 1 ? [{ ...found[0], benchmark: name }] : found, warnings);
  }
  // A trace's own counts cover the whole program, so they are left out.
  const result = statistics
    ? withStatistics(printed.benchmarks, found)
    : succeeded(printed.benchmarks);
  return succeeded(result.benchmarks, [...printed.warnings, ...result.warnings, ...warnings]);
}
