import { availableParallelism } from 'node:os';
import pLimit from 'p-limit';
import { BudgetSpent } from '../../analysis/fit/evaluator.ts';
import { MATCHED_COUNTERS } from '../../analysis/fit/loss.ts';
import type { Outcome, Point } from '../../analysis/fit/problem.ts';
import { isStakeCounter } from '../../analysis/fit/stakes.ts';
import { COUNTER_NAMES } from '../../analysis/vocabulary/counters.ts';
import type { BenchmarkResult } from '../../analysis/vocabulary/run.ts';
import { type JobOptions, runJobs } from '../executors/run-jobs.ts';
import { hashPath, sha256 } from '../files/hash.ts';
import { WORKER_FILE } from '../package.ts';
import type { Target } from '../targets/target.ts';
import type { Candidate } from './candidate.ts';
import { Journal } from './journal.ts';
import type { Subject } from './subjects.ts';

const KEPT_COUNTERS = COUNTER_NAMES.filter(
  (name) => name in MATCHED_COUNTERS || isStakeCounter(name),
);

/** The total of each counter that the search reads; null where a benchmark lacks it. */
function totals(benchmarks: BenchmarkResult[]): (number | null)[] {
  return KEPT_COUNTERS.map((name) =>
    benchmarks.every(({ counters }) => name in counters)
      ? benchmarks.reduce((sum, { counters }) => sum + counters[name], 0)
      : null,
  );
}

/** The cycles of each of a subject's benchmarks, and then the counters. */
function pack({ reference }: Subject, benchmarks: BenchmarkResult[]): (number | null)[] {
  const cycles = new Map(benchmarks.map((result) => [result.benchmark, result.cycles]));
  const times = reference.map(({ benchmark }) => cycles.get(benchmark) ?? null);
  return [...times, ...totals(benchmarks)];
}

function unpack({ reference }: Subject, numbers: (number | null)[]): Outcome {
  const named = (names: string[], first: number) =>
    Object.fromEntries(
      names.flatMap((name, index) => {
        const value = numbers[first + index];
        return value === null ? [] : [[name, value]];
      }),
    );
  return {
    cycles: named(
      reference.map(({ benchmark }) => benchmark),
      0,
    ),
    counters: named(KEPT_COUNTERS, reference.length),
  };
}

export const referenceOutcome = (subject: Subject): Outcome =>
  unpack(subject, pack(subject, subject.reference));

/** Runs subjects on a candidate, a few at a time, and never the same one twice. */
export class Simulations {
  private readonly limit: ReturnType<typeof pLimit>;
  private readonly journal: Journal | null;
  private readonly hashes = new Map<Subject, string>();
  /** Why the last run that failed did so. */
  lastFailure = '';

  constructor(
    private readonly candidate: Candidate,
    private readonly options: JobOptions & { workspace: string },
  ) {
    const target = candidate.targetAt(candidate.uncalibrated);
    const workers = options.workers ?? availableParallelism();
    const isBuiltin = target.kind === 'builtin';
    // A job in waiting keeps each worker thread busy.
    const lanes =
      target.kind === 'external' ? Math.min(workers, target.jobs ?? workers) : 2 * workers;
    const identity = JSON.stringify([
      hashPath(WORKER_FILE),
      target.isa,
      target.platform,
      KEPT_COUNTERS,
    ]);
    this.limit = pLimit(lanes);
    this.journal = isBuiltin
      ? new Journal(
          options.workspace,
          sha256(identity).slice(0, 16),
          (options.cache ?? true) === true,
        )
      : null;
  }

  private keyOf(point: Point, subject: Subject): string {
    const names = subject.reference.map(({ benchmark }) => benchmark);
    const hash = this.hashes.get(subject) ?? sha256(subject.program.build()) + names;
    this.hashes.set(subject, hash);
    return sha256(hash + Object.values(point)).slice(0, 20);
  }

  private async perform(target: Target, subject: Subject): Promise<BenchmarkResult[] | null> {
    const { options, journal } = this;
    // A built-in run ends in a moment: it needs no cluster, and an interruption lets it finish.
    const particular = journal ? { cache: false, signal: undefined, executor: undefined } : {};
    const job = { target, program: subject.program };
    const [outcome] = await runJobs([job], { ...options, brief: true, ...particular });
    if (outcome.state === 'interrupted') throw new BudgetSpent();
    if (outcome.failure === null) return outcome.benchmarks;
    this.lastFailure = `${subject.program.name}: ${outcome.failure}`;
    return null;
  }

  async run(point: Point, subject: Subject): Promise<Outcome | null> {
    const key = this.keyOf(point, subject);
    const known = this.journal?.get(key);
    if (known) return unpack(subject, known);
    const benchmarks = await this.limit(() =>
      this.perform(this.candidate.targetAt(point), subject),
    );
    if (!benchmarks) return null;
    const numbers = pack(subject, benchmarks);
    this.journal?.add(key, numbers);
    return unpack(subject, numbers);
  }
}
