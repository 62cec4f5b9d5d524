import { InputError } from '../../analysis/vocabulary/errors.ts';
import type { BenchmarkResult } from '../../analysis/vocabulary/run.ts';
import { type SuiteName, suite } from '../../microbenchmarks/suites.ts';
import { isValidationWorkload } from '../../microbenchmarks/workloads/workloads.ts';
import { DEFAULTS } from '../../simulator/parameters/schema.ts';
import { sha256 } from '../executors/fingerprint.ts';
import type { Job, Outcome } from '../executors/job.ts';
import { type Runnable, resolvePrograms } from '../targets/programs.ts';
import { builtinTarget, type Target } from '../targets/target.ts';

export interface Enrolled {
  program: Runnable;
  set: 'training' | 'validation' | 'probe';
}

/** A program with what the reference did with it. */
export interface Subject extends Enrolled {
  reference: BenchmarkResult[];
  /** Instructions from its entry to the end of its last benchmark. */
  cost: number;
}

export interface Sources {
  target: Target;
  /** Results that were imported. With these, an external target is never started. */
  imported: BenchmarkResult[] | null;
  /** Reports the failures among the outcomes that it returns. */
  execute(jobs: Job[]): Promise<Outcome[]>;
  warn(message: string): void;
}

function usersPrograms(names: string[], target: Target): Map<string, Runnable> {
  if (names.length === 0) return new Map();
  const { programs, problems } = resolvePrograms(names, target);
  if (problems.length > 0) throw new InputError(problems.join('\n'));
  return new Map(programs.map((program) => [sha256(program.build()), program]));
}

/** The suite and the user's programs. One that the user names goes where the user puts it. */
export function enrol(
  target: Target,
  suiteName: SuiteName,
  train: string[],
  validate: string[],
): Enrolled[] {
  const training = usersPrograms(train, target);
  const validation = usersPrograms(validate, target);
  const both = [...training].find(([hash]) => validation.has(hash));
  if (both) {
    throw new InputError(
      `${both[1].name} cannot validate a fit that it trains. Leave it out of one.`,
    );
  }
  const own: Enrolled[] = [
    ...[...training.values()].map((program) => ({ program, set: 'training' as const })),
    ...[...validation.values()].map((program) => ({ program, set: 'validation' as const })),
  ];
  const bundled = suite(suiteName, target)
    .filter(({ name }) => !own.some(({ program }) => program.benchmarks && program.name === name))
    .map((program): Enrolled => {
      if (program.kind === 'probe') return { program, set: 'probe' };
      return { program, set: isValidationWorkload(program.name) ? 'validation' : 'training' };
    });
  return [...bundled, ...own];
}

/** Keeps the timed results of the work that the functional engine did too. */
function usable(reference: BenchmarkResult[], expected: BenchmarkResult[], warn: Sources['warn']) {
  const byName = new Map(reference.map((result) => [result.benchmark, result]));
  return [...new Map(expected.map((result) => [result.benchmark, result])).values()].flatMap(
    ({ benchmark, checksum, instructions }) => {
      const result = byName.get(benchmark);
      if (!result?.cycles) return [];
      if (
        checksum &&
        result.checksum &&
        Number(`0x${checksum}`) !== Number(`0x${result.checksum}`)
      ) {
        warn(
          `${benchmark} is left out: its checksum is ${result.checksum} on the reference, but should be ${checksum}.`,
        );
        return [];
      }
      return [{ ...result, instructions: result.instructions ?? instructions }];
    },
  );
}

/** Finds each program's results among the imported ones, or else runs it on the target. */
export async function gatherSubjects(enrolled: Enrolled[], sources: Sources): Promise<Subject[]> {
  const { target, imported, execute, warn } = sources;
  const functional = builtinTarget(target, { ...DEFAULTS, engine: 'functional' });
  const dryRuns = await execute(enrolled.map(({ program }) => ({ target: functional, program })));
  const subjects = enrolled.flatMap((entry, index) => {
    const { benchmarks: expected, failure } = dryRuns[index];
    if (failure !== null) return [];
    const cost = Math.max(1, ...expected.map((result) => result.lastInstruction ?? 0));
    return [{ ...entry, cost, expected, reference: usable(imported ?? [], expected, warn) }];
  });
  const mayRun = imported === null || target.kind !== 'external';
  const lacking = mayRun ? subjects.filter(({ reference }) => reference.length === 0) : [];
  const outcomes = await execute(lacking.map(({ program }) => ({ target, program })));
  lacking.forEach((subject, index) => {
    subject.reference = usable(outcomes[index].benchmarks, subject.expected, warn);
  });
  const known = subjects.filter(({ reference }) => reference.length > 0);
  if (!mayRun && known.length < subjects.length) {
    warn(`The imported runs hold results of ${known.length} of the ${subjects.length} programs.`);
  }
  return known;
}
