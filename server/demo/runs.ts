import { join } from 'node:path';
import { InputError, ProgramError } from '../../analysis/vocabulary/errors.ts';
import type { Sides } from '../../analysis/vocabulary/sides.ts';
import { PRESETS } from '../../simulator/parameters/presets.ts';
import { type JobOptions, type Progress, runJobs } from '../executors/run-jobs.ts';
import { resultsKeyOf, storeOutcomes } from '../executors/store-outcomes.ts';
import { importRun } from '../importers/import-run.ts';
import { PACKAGE_ROOT } from '../package.ts';
import type { Manifest } from '../store/manifest.ts';
import { listRuns } from '../store/runs.ts';
import { withScratch } from '../store/scratch.ts';
import { loadTarget } from '../targets/load.ts';
import { resolvePrograms } from '../targets/programs.ts';

/** The cores whose RTL ran the twelve programs, each with the general preset that is nearest. */
const CORES = [
  { core: 'rsd', title: 'RSD', stock: 'out-of-order' },
  { core: 'biriscv', title: 'biRISC-V', stock: 'in-order' },
];

export const OVERLAP_BUG = { target: 'xiangshan', setting: 'lsu.overlapBytes=64' };
/** The bug's own pattern, among programs that it may or may not touch. */
const OVERLAP_PROGRAMS = ['overlap', 'sparse-product', 'sparse-set', 'expression-tree'];

export interface CoreRuns {
  title: string;
  /** The name of the run that holds the RTL's measurements. */
  rtl: string;
  /** Before calibration, then after it. */
  models: { preset: string; run: string }[];
}

export interface DemoRuns {
  cores: CoreRuns[];
  overlap: Sides<string>;
}

interface Simulation {
  name: string;
  preset: string;
  programs: string[];
  settings?: string[];
  trace?: boolean;
}

const folderOf = (core: string): string =>
  join(PACKAGE_ROOT, 'microbenchmarks', 'validation', core);

function manifestOf(workspace: string, run: string): Manifest | undefined {
  return listRuns(workspace).runs.find(({ name }) => name === run)?.manifest;
}

async function importMeasurements(workspace: string, name: string, core: string, title: string) {
  const source = `the RTL of ${title}, simulated with Verilator`;
  if (manifestOf(workspace, name)?.source === source) return;
  const paths = [join(folderOf(core), 'measured.csv')];
  const { failures } = await importRun(workspace, paths, { name, source });
  if (failures.length > 0) throw new InputError(failures[0]);
}

async function simulate(workspace: string, simulation: Simulation, options: JobOptions) {
  const { name, preset, settings, trace } = simulation;
  const target = loadTarget(preset, settings);
  const { programs, problems } = resolvePrograms(simulation.programs, target);
  if (problems.length > 0) throw new InputError(problems[0]);
  const jobs = programs.map((program) => ({ target, program }));
  const outcomes = await runJobs(jobs, { ...options, workspace, trace });
  options.signal?.throwIfAborted();
  const failed = outcomes.find(({ failure }) => failure !== null);
  if (failed) throw new ProgramError(`${failed.program}: ${failed.failure}`);
  if (manifestOf(workspace, name)?.resultsKey === resultsKeyOf(outcomes)) return;
  await storeOutcomes(workspace, name, target, outcomes);
}

/** Stores the demo's runs, but for those that are there already. */
export async function storeDemoRuns(
  workspace: string,
  signal: AbortSignal,
  onProgress: (fraction: number, run: string) => void,
): Promise<DemoRuns> {
  const simulations: Simulation[] = [];
  const cores: CoreRuns[] = [];
  for (const { core, title, stock } of CORES) {
    const rtl = `${core}-rtl`;
    await importMeasurements(workspace, rtl, core, title);
    const models = [
      { preset: stock, run: `${core}-uncalibrated` },
      { preset: core, run: `${core}-calibrated` },
    ].filter(({ preset }) => preset in PRESETS);
    const programs = [folderOf(core)];
    simulations.push(...models.map(({ preset, run }) => ({ name: run, preset, programs })));
    cores.push({ title, rtl, models });
  }

  // The page opens on the newest pair.
  const overlap = { reference: 'overlap-correct', candidate: 'overlap-bug' };
  const traced = { preset: OVERLAP_BUG.target, programs: OVERLAP_PROGRAMS, trace: true };
  simulations.push(
    { ...traced, name: overlap.reference },
    { ...traced, name: overlap.candidate, settings: [OVERLAP_BUG.setting] },
  );

  for (const [index, simulation] of simulations.entries()) {
    const report = ({ fraction }: Progress): void =>
      onProgress((index + fraction) / simulations.length, simulation.name);
    await withScratch(workspace, (holder) =>
      simulate(workspace, simulation, { signal, holder, onProgress: report }),
    );
  }
  return { cores, overlap };
}
