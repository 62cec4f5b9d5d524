import type { BenchLine } from '../../analysis/vocabulary/bench-line.ts';
import type { BenchmarkResult } from '../../analysis/vocabulary/run.ts';
import { resolveParameters } from '../../simulator/parameters/resolve.ts';
import { builtinTarget, type ExternalTarget } from '../targets/target.ts';
import { runBuiltin } from './builtin.ts';
import type { Printout } from './external.ts';
import { failureOf, type Result, succeeded, type Task } from './job.ts';

const resultOf = (line: BenchLine): BenchmarkResult => ({ ...line, histograms: {}, segments: [] });

/** Adds what only the functional engine can tell: instruction counts, and where regions lie. */
function withRegions(task: Task<ExternalTarget>, printed: BenchmarkResult[]): Result {
  const target = builtinTarget(task.target, resolveParameters({ engine: 'functional' }));
  const hasCounter = target.platform.instret !== 'none';
  let counted: BenchmarkResult[];
  try {
    counted = runBuiltin({ ...task, target, brief: true }).benchmarks;
  } catch (error) {
    const cause = failureOf(error).failure;
    const warning = `The functional engine cannot count the instructions of ${task.name}: ${cause}`;
    return succeeded(printed, [warning]);
  }
  const benchmarks = printed.map((result, index) => {
    if (counted[index]?.benchmark !== result.benchmark) return result;
    const { instructions, firstInstruction, lastInstruction } = counted[index];
    const own = hasCounter ? result.instructions : null;
    return { ...result, instructions: own ?? instructions, firstInstruction, lastInstruction };
  });
  return succeeded(benchmarks);
}

/** Turns what an external command printed and wrote into results. A trace goes to the spool. */
export async function readPrintout(
  task: Task<ExternalTarget>,
  { lines, files }: Printout,
  spool: string,
): Promise<Result> {
  const { platform, trace } = task.target;
  const printed = lines.map(resultOf);
  const lacksCounts = platform.instret === 'none' || lines.some((line) => !line.instructions);
  const needsRegions = lines.length > 0 && (lacksCounts || trace.length > 0);
  const result = needsRegions ? withRegions(task, printed) : succeeded(printed);
  if (files.length === 0) return result;
  const { withWrittenFiles } = await import('./written-files.ts');
  return withWrittenFiles(task, result, files, spool);
}
