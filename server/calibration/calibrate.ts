import { parse } from 'node:path';
import type { Diagnosis } from '../../analysis/diagnosis/types.ts';
import { measure } from '../../analysis/measure/measure.ts';
import type { Calibration, CalibrationStage } from '../../analysis/vocabulary/calibration.ts';
import { InputError, ProgramError } from '../../analysis/vocabulary/errors.ts';
import type { Job, Outcome } from '../executors/job.ts';
import { type JobOptions, runJobs } from '../executors/run-jobs.ts';
import { writeFileAtomically } from '../files/write.ts';
import { saveDocument } from '../store/documents.ts';
import { loadRun, SUMMARY } from '../store/load-run.ts';
import { checkRunName, findRun } from '../store/runs.ts';
import type { Target } from '../targets/target.ts';
import { fit } from './fit.ts';
import { modelFileText, percent } from './model-file.ts';
import { diagnoseRemainder } from './remainder.ts';
import { type CalibrationSettings, candidateOf, checkOutput, DEFAULT_SECONDS } from './settings.ts';
import { Simulations } from './simulations.ts';
import { enrol, gatherSubjects, type Subject } from './subjects.ts';

type Update = (fraction: number, detail: string) => void;

/** How a caller runs and follows a calibration. */
export interface CalibrationHooks {
  /** Its signal ends the search, and the best model so far is written. */
  jobs?: JobOptions;
  /** Wraps each long part, to show its progress. */
  watch?<Result>(label: string, work: (update: Update) => Promise<Result>): Promise<Result>;
  /** Receives the reference's outcomes. The calibration goes on without those that failed. */
  onOutcomes?(outcomes: Outcome[]): void;
  onStage?(stage: CalibrationStage): void;
  warn?(message: string): void;
}

export interface CalibrationReport extends Calibration, Omit<CalibrationStage, 'name'> {
  out: string;
  /** False if a limit or a signal ended the search. */
  converged: boolean;
  evaluations: number;
  /** Of the gap that is left; null after an interruption. */
  diagnosis: Diagnosis | null;
}

const SILENT: Required<CalibrationHooks> = {
  jobs: {},
  watch: (_, work) => work(() => {}),
  onOutcomes() {},
  onStage() {},
  warn() {},
};

async function subjectsOf(
  target: Target,
  settings: CalibrationSettings,
  hooks: typeof SILENT,
): Promise<Subject[]> {
  const { workspace, quick, repeat, train = [], validate = [], from = [] } = settings;
  const enrolled = enrol(target, quick ? 'quick' : 'default', train, validate);
  const runs = await Promise.all(
    from.map((name) => loadRun(findRun(workspace, name), { ...SUMMARY, histograms: true })),
  );
  const execute = async (jobs: Job[]) => {
    const outcomes = await hooks.watch('Running', (update) =>
      runJobs(jobs, {
        ...hooks.jobs,
        workspace,
        onProgress: ({ done, total, fraction }) => update(fraction, `${done} of ${total} programs`),
      }),
    );
    hooks.onOutcomes(outcomes);
    if (hooks.jobs.signal?.aborted) throw new DOMException('No model was written.', 'AbortError');
    return outcomes;
  };
  const imported = from.length > 0 ? runs.flatMap(({ benchmarks }) => benchmarks) : null;
  const subjects = await gatherSubjects(enrolled, {
    target,
    imported,
    repeat,
    execute,
    warn: hooks.warn,
  });
  if (subjects.some(({ set }) => set === 'training')) return subjects;
  if (!imported) throw new ProgramError(`No training program ran on ${target.name}.`);
  throw new InputError(
    `No training program has a result in ${from.join(' or ')}. Import the logs of the suite (see \`plumbline emit\`), or name the programs with --train.`,
  );
}

/** Fits a candidate to a reference, writes its target file, and stores both sides as runs. */
export async function calibrateTarget(
  reference: Target,
  settings: CalibrationSettings,
  given: CalibrationHooks = {},
): Promise<CalibrationReport> {
  const { out, workspace, name = parse(out).name, seed = 1, time = DEFAULT_SECONDS } = settings;
  const hooks = { ...SILENT, ...given };
  const jobs = { ...hooks.jobs, workspace };
  const candidate = candidateOf(reference, settings);
  checkRunName(name);
  checkOutput(reference, out);
  const subjects = await subjectsOf(reference, settings, hooks);
  const probes = subjects.filter(({ set }) => set === 'probe');
  const { parameters: readings } = await measure(probes.flatMap(({ repetitions }) => repetitions));

  const { calibration, point, evaluations, converged } = await hooks.watch(
    'Calibrating',
    (update) => {
      const started = Date.now();
      let detail = '';
      return fit({
        ...{ target: reference.name, subjects, readings, candidate, seed },
        simulations: new Simulations(candidate, jobs),
        maxEvaluations: settings.evaluations,
        isOutOfTime() {
          const spent = (Date.now() - started) / 1000 / time;
          update(Math.min(1, spent), detail);
          return spent >= 1 || Boolean(jobs.signal?.aborted);
        },
        onChange(record, endedStage) {
          const step = record.progress.at(-1);
          if (step) detail = `${step.stage}: ${percent(step.meanAbsError)} mean error`;
          saveDocument(workspace, 'calibrations', name, record);
          if (endedStage) hooks.onStage(endedStage);
        },
      });
    },
  );
  const last = calibration.stages[calibration.stages.length - 1];
  const body = candidate.describe(point, calibration.parameters, out);
  writeFileAtomically(out, modelFileText(reference.name, last, body));

  const targets = { reference, model: candidate.targetAt(point) };
  const diagnosis = jobs.signal?.aborted
    ? null
    : await diagnoseRemainder(name, targets, subjects, jobs);
  const { training, validation } = last;
  return { out, training, validation, converged, evaluations, ...calibration, diagnosis };
}
