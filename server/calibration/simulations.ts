import { availableParallelism } from 'node:os';
import pLimit from 'p-limit';
import { BudgetSpent } from '../../analysis/fit/evaluator.ts';
import type { Outcome, Point } from '../../analysis/fit/problem.ts';
import { DEFAULT_MAX_INSTRUCTIONS } from '../../simulator/simulation.ts';
import { inWorker } from '../executors/pool.ts';
import { type JobOptions, runJobs } from '../executors/run-jobs.ts';
import { hashPath, sha256 } from '../files/hash.ts';
import { WORKER_FILE } from '../package.ts';
import type { BuiltinTarget, Target } from '../targets/target.ts';
import type { Candidate } from './candidate.ts';
import { Journal } from './journal.ts';
import { KEPT_COUNTERS, type Packed, pack, unpack } from './packing.ts';
import type { Subject } from './subjects.ts';

interface Build {
  elf: Uint8Array;
  /** Of the file and the benchmarks that are kept of it. */
  hash: string;
}

const benchmarksOf = ({ reference }: Subject): string[] =>
  reference.map(({ benchmark }) => benchmark);

export const referenceOutcome = (subject: Subject): Outcome =>
  unpack(benchmarksOf(subject), pack(benchmarksOf(subject), subject.reference));

/** Runs subjects on a candidate, a few at a time, and never the same one twice. */
export class Simulations {
  private readonly limit: ReturnType<typeof pLimit>;
  private readonly journal: Journal | null;
  private readonly workers: number;
  private readonly builds = new Map<Subject, Build>();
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
    this.workers = workers;
    this.limit = pLimit(lanes);
    this.journal = isBuiltin
      ? new Journal(
          options.workspace,
          sha256(identity).slice(0, 16),
          (options.cache ?? true) === true,
        )
      : null;
  }

  private buildOf(subject: Subject): Build {
    const known = this.builds.get(subject);
    if (known) return known;
    const elf = subject.program.build();
    const build = { elf, hash: sha256(elf) + benchmarksOf(subject) };
    this.builds.set(subject, build);
    return build;
  }

  /** A built-in run ends in a moment: it needs no folder and no cluster, and is not interrupted. */
  private evaluate(target: BuiltinTarget, subject: Subject, key: string): Promise<Packed | string> {
    const { build: _build, identity: _identity, ...program } = subject.program;
    const { maxInstructions = DEFAULT_MAX_INSTRUCTIONS } = this.options;
    const how = { brief: true, trace: false, maxInstructions, repetition: 0 };
    const task = { ...program, ...how, target, key, elf: this.buildOf(subject).elf };
    return inWorker('evaluate', { task, benchmarks: benchmarksOf(subject) }, this.workers);
  }

  private async runExternal(target: Target, subject: Subject): Promise<Packed | string> {
    const job = { target, program: subject.program };
    const [outcome] = await runJobs([job], { ...this.options, brief: true });
    if (outcome.state === 'interrupted') throw new BudgetSpent();
    return outcome.failure ?? pack(benchmarksOf(subject), outcome.benchmarks);
  }

  async run(point: Point, subject: Subject): Promise<Outcome | null> {
    const key = sha256(this.buildOf(subject).hash + Object.values(point)).slice(0, 20);
    const known = this.journal?.get(key);
    if (known) return unpack(benchmarksOf(subject), known);
    const numbers = await this.limit(() => {
      const target = this.candidate.targetAt(point);
      return target.kind === 'builtin'
        ? this.evaluate(target, subject, key)
        : this.runExternal(target, subject);
    });
    if (typeof numbers === 'string') {
      this.lastFailure = `${subject.program.name}: ${numbers}`;
      return null;
    }
    this.journal?.add(key, numbers);
    return unpack(benchmarksOf(subject), numbers);
  }
}
