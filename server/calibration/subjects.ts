import { InputError } from '../../analysis/vocabulary/errors.ts';
import type { BenchmarkResult } from '../../analysis/vocabulary/run.ts';
import { type SuiteName, suite } from '../../microbenchmarks/suites.ts';
import { isValidationWorkload } from '../../microbenchmarks/workloads/workloads.ts';
import { DEFAULTS } from '../../simulator/parameters/schema.ts';
import type { Job, Outcome } from '../executors/job.ts';
import { sha256 } from '../files/hash.ts';
import { type Runnable, resolvePrograms } from '../targets/programs.ts';
import { builtinTarget, type Target } from '../targets/target.ts';

export interface Enrolled {
  program: Runnable;
  set: 'training' | 'validation' | 'probe';
}

/** A program with what the reference did with it. */
export interface Subject extends Enrolled {
  /** Each benchmark's median. */
  reference: BenchmarkResult[];
  /** Every result, which shows the noise of a board. */
  repetitions: BenchmarkResult[];
  /** Instructions from its entry to the end of its last benchmark. */
  cost: number;
}

export interface Sources {
  target: Target;
  /** Results that were imported. With these, an external target is never started. */
  imported: BenchmarkResult[] | null;
  /** Runs of each program; unless given, one, or as many as a recording holds. */
  repeat?: number;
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

/** Of each expected benchmark, the timed results that have its checksum. */
function matching(results: BenchmarkResult[], expected: BenchmarkResult[], warn: Sources['warn']) {
  const distinct = new Map(expected.map((result) => [result.benchmark, result]));
  const digitsOf = (checksum: string | null) => checksum?.replace(/^0+/, '');
  return [...distinct.values()].flatMap(({ benchmark, checksum, instructions }) => {
    const timed = results.filter((result) => result.benchmark === benchmark && result.cycles);
    const wrong = timed.find(
      (result) => checksum && result.checksum && digitsOf(result.checksum) !== digitsOf(checksum),
    );
    if (wrong) {
      warn(
        `${benchmark} is left out: its checksum is ${wrong.checksum} on the reference, but should be ${checksum}.`,
      );
    }
    if (wrong || timed.length === 0) return [];
    return [
      timed.map((result) => ({ ...result, instructions: result.instructions ?? instructions })),
    ];
  });
}

const medianOf = (repetitions: BenchmarkResult[]): BenchmarkResult =>
  repetitions.toSorted((a, b) => Number(a.cycles) - Number(b.cycles))[
    (repetitions.length - 1) >> 1
  ];

/** Finds each program's results among the imported ones, or else runs it on the target. */
export async function gatherSubjects(enrolled: Enrolled[], sources: Sources): Promise<Subject[]> {
  const { target, imported, execute, warn } = sources;
  const functional = builtinTarget(target, { ...DEFAULTS, engine: 'functional' });
  const dryRuns = await execute(enrolled.map(({ program }) => ({ target: functional, program })));
  const entries = enrolled.flatMap((entry, index) => {
    const { benchmarks: expected, failure } = dryRuns[index];
    return failure === null
      ? [{ entry, expected, found: matching(imported ?? [], expected, warn) }]
      : [];
  });
  const mayRun = imported === null || target.kind !== 'external';
  const lacking = mayRun ? entries.filter(({ found }) => found.length === 0) : [];
  const recorded = target.kind === 'recording' ? [...target.results.values()] : [];
  const repeat = sources.repeat ?? Math.max(1, ...recorded.map(({ length }) => length));
  const outcomes = await execute(
    lacking.flatMap(({ entry: { program } }) =>
      Array.from({ length: repeat }, (_, repetition) => ({ target, program, repetition })),
    ),
  );
  lacking.forEach((item, index) => {
    const own = outcomes.slice(index * repeat, (index + 1) * repeat);
    item.found = matching(
      own.flatMap(({ benchmarks }) => benchmarks),
      item.expected,
      warn,
    );
  });
  const known = entries.filter(({ found }) => found.length > 0);
  if (!mayRun && known.length < entries.length) {
    warn(`The imported runs hold results of ${known.length} of the ${entries.length} programs.`);
  }
  return known.map(({ entry, expected, found }) => ({
    ...entry,
    reference: found.map(medianOf),
    repetitions: found.flat(),
    cost: Math.max(1, ...expected.map((result) => result.lastInstruction ?? 0)),
  }));
}
