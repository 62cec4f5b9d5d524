/*
 * The package's public interface. Each function does what the command of its name does, and
 * returns what that prints with `--json`. Bad input throws `InputError`.
 */
import type { Comparison } from '../analysis/compare/types.ts';
import type { Diagnosis } from '../analysis/diagnosis/types.ts';
import { InputError, ProgramError } from '../analysis/vocabulary/errors.ts';
import type { ParameterValue } from '../analysis/vocabulary/run.ts';
import { compareRuns } from './analyses/compare.ts';
import { diagnoseRuns } from './analyses/diagnose.ts';
import { type CalibrationReport, calibrateTarget } from './calibration/calibrate.ts';
import { runJobs } from './executors/run-jobs.ts';
import { storeOutcomes } from './executors/store-outcomes.ts';
import { importRun } from './importers/import-run.ts';
import { type RunReport, reportOf } from './store/report.ts';
import { checkRunName } from './store/runs.ts';
import { withScratch } from './store/scratch.ts';
import { DEFAULT_WORKSPACE } from './store/workspace.ts';
import { loadTarget } from './targets/load.ts';
import { resolvePrograms } from './targets/programs.ts';
import { keepPrograms } from './what-if/check.ts';

export type { Finding } from '../analysis/diagnosis/types.ts';
export type { BenchmarkReport } from './store/report.ts';
export { type CalibrationReport, type Comparison, type Diagnosis, InputError, ProgramError };

export interface WorkspaceOptions {
  /** `.plumbline` unless given. */
  workspace?: string;
}

/** A stored run. Where nothing could be stored, the call throws instead. */
export interface RunResult extends RunReport {
  /** A message for each program or file that is missing from the run. */
  failures: string[];
  warnings: string[];
}

/** Parameters or knobs, such as `{ 'l1d.size': '16KiB' }`. */
export type Settings = Record<string, ParameterValue>;

export interface RunOptions extends WorkspaceOptions {
  name?: string;
  set?: Settings;
  trace?: boolean;
  jobs?: number;
  maxInstructions?: number;
  /** Stops the run, which then throws. What finished stays in the cache. */
  signal?: AbortSignal;
}

const settingsOf = (set: Settings = {}): string[] =>
  Object.entries(set).map(([key, value]) => `${key}=${value}`);

/** Runs ELF files, suites or bundled programs; with none, the default suite. */
export async function run(
  targetName: string,
  programNames: string[] = [],
  {
    workspace = DEFAULT_WORKSPACE,
    name,
    set,
    trace,
    jobs,
    maxInstructions,
    signal,
  }: RunOptions = {},
): Promise<RunResult> {
  if (name !== undefined) checkRunName(name);
  const target = loadTarget(targetName, settingsOf(set));
  const { programs, problems } = resolvePrograms(programNames, target);
  const wanted = programs.map((program) => ({ target, program }));
  return withScratch(workspace, async (holder) => {
    const options = { workspace, holder, trace, workers: jobs, maxInstructions, signal };
    const outcomes = await runJobs(wanted, options);
    signal?.throwIfAborted();
    const failed = outcomes.filter(({ failure }) => failure !== null);
    const failures = [
      ...problems,
      ...failed.map(({ program, failure }) => `${program}: ${failure}`),
    ];
    const stored = await storeOutcomes(workspace, name, target, outcomes);
    if (!stored) {
      const Failure = failed.every(({ isBadInput }) => isBadInput) ? InputError : ProgramError;
      throw new Failure(failures.join('\n'));
    }
    if (trace && target.kind === 'builtin') keepPrograms(workspace, stored, wanted, outcomes);
    const warnings = [...new Set(outcomes.flatMap((outcome) => outcome.warnings))];
    return { ...reportOf(stored), failures, warnings };
  });
}

export interface ImportOptions extends WorkspaceOptions {
  name?: string;
  /** One dump of each file, from 1. */
  dump?: number;
  /** The path of a mapping file. */
  mapping?: string;
}

/** The `import` command: reads files and folders of any known format into one run. */
export async function importFiles(
  paths: string[],
  { workspace = DEFAULT_WORKSPACE, name, dump, mapping }: ImportOptions = {},
): Promise<RunResult> {
  const imported = await importRun(workspace, paths, { name, dump, mapping });
  const { run: stored, parameters, benchmarks, failures, warnings } = imported;
  if (!stored) throw new InputError(failures.join('\n'));
  return { ...reportOf({ name: stored.name, parameters, benchmarks }), failures, warnings };
}

export async function compare(
  reference: string,
  candidate: string,
  { workspace = DEFAULT_WORKSPACE }: WorkspaceOptions = {},
): Promise<Comparison> {
  return compareRuns(workspace, reference, candidate);
}

export async function diagnose(
  reference: string,
  candidate: string,
  { workspace = DEFAULT_WORKSPACE }: WorkspaceOptions = {},
): Promise<Diagnosis> {
  return diagnoseRuns(workspace, reference, candidate);
}

export interface CalibrateOptions extends WorkspaceOptions {
  /** The target file to write. */
  out: string;
  name?: string;
  /** Of the target. */
  set?: Settings;
  /** Parameters of the model that the search leaves at these values. */
  pin?: Settings;
  /** Parameters that it keeps within a range or a list: `{ 'l1d.ways': '2..8' }`, or `'2,4'`. */
  bound?: Record<string, string>;
  /** Programs to fit, and programs only to score. */
  train?: string[];
  validate?: string[];
  /** Runs that hold the target's results. */
  from?: string[];
  /** A preset or target file to start from. */
  candidate?: string;
  engine?: 'detailed' | 'fast';
  quick?: boolean;
  repeat?: number;
  seed?: number;
  /** The search ends after so many seconds, or so many evaluations. */
  time?: number;
  evaluations?: number;
  jobs?: number;
  /** Ends the search early. The best model so far is written. */
  signal?: AbortSignal;
}

/** Fits a built-in engine to a target, and writes the model to `out`. */
export async function calibrate(
  targetName: string,
  { workspace = DEFAULT_WORKSPACE, set, pin, bound, jobs, signal, ...settings }: CalibrateOptions,
): Promise<CalibrationReport> {
  return calibrateTarget(
    loadTarget(targetName, settingsOf(set)),
    { ...settings, workspace, pin: settingsOf(pin), bound: settingsOf(bound) },
    { jobs: { workers: jobs, signal } },
  );
}
