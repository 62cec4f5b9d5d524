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
import type { CalibrationSettings } from './calibration/settings.ts';
import { runJobs } from './executors/run-jobs.ts';
import { storeOutcomes } from './executors/store-outcomes.ts';
import { importRun } from './importers/import-run.ts';
import { type RunReport, reportOf } from './store/report.ts';
import { checkRunName } from './store/runs.ts';
import { withScratch } from './store/scratch.ts';
import { DEFAULT_WORKSPACE } from './store/workspace.ts';
import { loadTarget } from './targets/load.ts';
import { resolvePrograms } from './targets/programs.ts';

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

export interface RunOptions extends WorkspaceOptions {
  name?: string;
  /** Parameters or knobs, such as `{ 'l1d.size': '16KiB' }`. */
  set?: Record<string, ParameterValue>;
  trace?: boolean;
  jobs?: number;
  maxInstructions?: number;
  /** Stops the run, which then throws. What finished stays in the cache. */
  signal?: AbortSignal;
}

/** Runs ELF files, suites or bundled programs; with none, the default suite. */
export async function run(
  targetName: string,
  programNames: string[] = [],
  { workspace = DEFAULT_WORKSPACE, name, set = {}, jobs, ...options }: RunOptions = {},
): Promise<RunResult> {
  if (name !== undefined) checkRunName(name);
  const settings = Object.entries(set).map(([key, value]) => `${key}=${value}`);
  const target = loadTarget(targetName, settings);
  const { programs, problems } = resolvePrograms(programNames, target);
  const [outcomes, stored] = await withScratch(workspace, async (holder) => {
    const all = await runJobs(
      programs.map((program) => ({ target, program })),
      { ...options, workspace, workers: jobs, holder },
    );
    options.signal?.throwIfAborted();
    return [all, await storeOutcomes(workspace, name, target, all)] as const;
  });
  const failed = outcomes.filter(({ failure }) => failure !== null);
  const failures = [...problems, ...failed.map(({ program, failure }) => `${program}: ${failure}`)];
  if (!stored) {
    const Failure = failed.every(({ isBadInput }) => isBadInput) ? InputError : ProgramError;
    throw new Failure(failures.join('\n'));
  }
  const warnings = [...new Set(outcomes.flatMap((outcome) => outcome.warnings))];
  return { ...reportOf(stored), failures, warnings };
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
  { workspace = DEFAULT_WORKSPACE, ...options }: ImportOptions = {},
): Promise<RunResult> {
  const imported = await importRun(workspace, paths, options);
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

export interface CalibrateOptions extends WorkspaceOptions, Omit<CalibrationSettings, 'workspace'> {
  jobs?: number;
  /** Ends the search early. The best model so far is written. */
  signal?: AbortSignal;
}

/** Fits a built-in engine to a target, and writes the model to `out`. */
export async function calibrate(
  targetName: string,
  { workspace = DEFAULT_WORKSPACE, jobs, signal, ...settings }: CalibrateOptions,
): Promise<CalibrationReport> {
  const hooks = { jobs: { workers: jobs, signal } };
  return calibrateTarget(loadTarget(targetName), { ...settings, workspace }, hooks);
}
