import { accessSync, constants, mkdirSync } from 'node:fs';
import { dirname, parse, resolve } from 'node:path';
import { type Command, Option } from 'commander';
import type { Calibration } from '../../../analysis/vocabulary/calibration.ts';
import { InputError, ProgramError } from '../../../analysis/vocabulary/errors.ts';
import type { BenchmarkResult } from '../../../analysis/vocabulary/run.ts';
import { builtinCandidate } from '../../calibration/builtin-candidate.ts';
import { type CalibrationRequest, calibrate } from '../../calibration/calibrate.ts';
import type { Candidate } from '../../calibration/candidate.ts';
import { externalCandidate } from '../../calibration/external-candidate.ts';
import { modelFileText, percent } from '../../calibration/model-file.ts';
import { diagnoseRemainder } from '../../calibration/remainder.ts';
import { Simulations } from '../../calibration/simulations.ts';
import { enrol, gatherSubjects, type Subject } from '../../calibration/subjects.ts';
import { saveDocument } from '../../store/documents.ts';
import { loadRun, SUMMARY } from '../../store/load-run.ts';
import { checkRunName, findRun } from '../../store/runs.ts';
import { writeFileAtomically } from '../../store/workspace.ts';
import { statusOf } from '../../targets/external.ts';
import { loadTarget } from '../../targets/load.ts';
import type { Target } from '../../targets/target.ts';
import { describeErrors, formatCalibration } from '../calibration-report.ts';
import {
  addExecutionOptions,
  type ExecutionOptions,
  execute,
  interruptibly,
  jobOptionsOf,
  targetOf,
} from '../execution.ts';
import { collect, examples, positiveNumber, wholeNumber } from '../options.ts';
import { EXIT, fail, inform, print, warn } from '../output.ts';
import { withProgress } from '../progress.ts';

/** It leaves a minute of ten for measuring before the search and diagnosing after it. */
const DEFAULT_SECONDS = 510;

interface Options extends ExecutionOptions {
  out: string;
  name?: string;
  quick?: boolean;
  train?: string[];
  validate?: string[];
  from?: string[];
  pin?: string[];
  bound?: string[];
  candidate?: string;
  engine?: string;
  seed: number;
  time: number;
  evaluations?: number;
}

function candidateOf(reference: Target, options: Options): Candidate {
  const { pin = [], bound = [], engine } = options;
  const named = options.candidate ? loadTarget(options.candidate) : null;
  if (named?.kind === 'recording') {
    throw new InputError(`${named.name} is a recording, which has nothing to tune.`);
  }
  if (named?.kind !== 'external') {
    const pins = engine ? [`engine=${engine}`, ...pin] : pin;
    return builtinCandidate(reference, named?.parameters ?? null, pins, bound);
  }
  if (engine) throw new InputError(`${named.name} is external, and has no --engine to choose.`);
  // Both sides must run the same bytes.
  return externalCandidate(
    { ...named, isa: reference.isa, platform: reference.platform },
    pin,
    bound,
  );
}

/** Refuses now what would otherwise fail after minutes of search. */
function checkOutput({ out, candidate }: Options, reference: Target, isExternal: boolean): void {
  const inputs = [reference.name, ...(isExternal && candidate ? [candidate] : [])];
  if (statusOf(out) && inputs.some((input) => resolve(input) === resolve(out))) {
    throw new InputError(`--out would overwrite ${out}, which is an input. Name another file.`);
  }
  if (statusOf(out)?.isDirectory()) throw new InputError(`${out} is a folder. Give --out a file.`);
  mkdirSync(dirname(out), { recursive: true });
  accessSync(dirname(out), constants.W_OK);
}

async function importedResults({ from, workspace }: Options): Promise<BenchmarkResult[] | null> {
  if (!from) return null;
  const runs = await Promise.all(
    from.map((name) => loadRun(findRun(workspace, name), { ...SUMMARY, histograms: true })),
  );
  return runs.flatMap(({ benchmarks }) => benchmarks);
}

async function subjectsOf(target: Target, options: Options): Promise<Subject[]> {
  const { quick, train = [], validate = [] } = options;
  const subjects = await gatherSubjects(
    enrol(target, quick ? 'quick' : 'default', train, validate),
    {
      target,
      imported: await importedResults(options),
      async execute(jobs) {
        const outcomes = await execute(options, jobs);
        if (outcomes.every(({ state }) => state !== 'interrupted')) return outcomes;
        throw new DOMException('No model was written.', 'AbortError');
      },
      warn,
    },
  );

  if (subjects.some(({ set }) => set === 'training')) return subjects;
  if (!options.from) throw new ProgramError(`No training program ran on ${target.name}.`);
  throw new InputError(
    `${options.from.join(' and ')} has no result of a training program. Import the logs of the suite (see \`plumbline emit\`), or name the programs with --train.`,
  );
}

type Job = Pick<CalibrationRequest, 'target' | 'subjects' | 'readings' | 'candidate'>;

/** The search, with its progress on the terminal and in the workspace. */
function searchInView(job: Job, name: string, options: Options, signal: AbortSignal) {
  const { workspace, seed, time, evaluations } = options;
  const started = Date.now();
  const spent = () => (Date.now() - started) / 1000 / time;
  return withProgress('Calibrating', (update) => {
    let detail = '';
    const onChange = (calibration: Calibration, change: 'stage' | 'step') => {
      const [stage, step] = [calibration.stages.at(-1), calibration.progress.at(-1)];
      saveDocument(workspace, 'calibrations', name, calibration);
      if (step) detail = `${step.stage}: ${percent(step.meanAbsError)} mean error`;
      if (stage && change === 'stage') inform(`After ${stage.name}: ${describeErrors(stage)}.`);
    };
    const isOutOfTime = () => {
      update(Math.min(1, spent()), detail);
      return signal.aborted || spent() >= 1;
    };
    const simulations = new Simulations(job.candidate, {
      ...jobOptionsOf(options),
      workspace,
      signal,
    });
    return calibrate({
      ...job,
      simulations,
      seed,
      maxEvaluations: evaluations,
      isOutOfTime,
      onChange,
    });
  });
}

async function run(targetName: string, options: Options): Promise<void> {
  const { out, workspace, name = parse(out).name } = options;
  const reference = targetOf(targetName, options);
  const candidate = candidateOf(reference, options);
  checkRunName(name);
  checkOutput(options, reference, candidate.targetAt(candidate.uncalibrated).kind === 'external');
  const subjects = await subjectsOf(reference, options);
  const readings = {};
  const job = { target: reference.name, subjects, readings, candidate };
  const [result, wasInterrupted] = await interruptibly(
    async (signal) => [await searchInView(job, name, options, signal), signal.aborted] as const,
  );
  const { calibration, point, evaluations, converged } = result;
  const last = calibration.stages[calibration.stages.length - 1];
  const body = candidate.describe(point, calibration.parameters, out);
  writeFileAtomically(out, modelFileText(reference.name, last, body));

  const targets = { reference, model: candidate.targetAt(point) };
  const diagnosis = wasInterrupted
    ? null
    : await diagnoseRemainder(name, targets, subjects, { ...jobOptionsOf(options), workspace });
  const { training, validation } = last;
  const findings = diagnosis?.findings ?? null;
  print(
    options,
    { out, training, validation, converged, evaluations, ...calibration, findings },
    () => formatCalibration(out, result, diagnosis),
  );
  if (wasInterrupted) fail(EXIT.interrupted, `Interrupted. ${out} holds the best model so far.`);
}

export function define(command: Command): void {
  addExecutionOptions(command)
    .argument('<target>', 'the reference: a target file, a recording or a preset')
    .requiredOption('--out <file>', 'the target file to write')
    .option('--name <name>', "of the calibration and its runs (default: the file's)")
    .option('--quick', 'use the quick suite')
    .option('--train <programs...>', 'ELF files or folders to fit too')
    .option(
      '--validate <programs...>',
      'ELF files or folders to judge by, which the fit never sees',
    )
    .option('--from <run>', "take the reference's results from a run; may be repeated", collect)
    .option('--pin <key=value>', 'hold a parameter at a value; may be repeated', collect)
    .option(
      '--bound <key=range>',
      'keep one within LOW..HIGH or among A,B,C; may be repeated',
      collect,
    )
    .option('--candidate <target>', 'a model to start from, or an external simulator with knobs')
    .addOption(
      new Option('--engine <engine>', 'the engine to fit (default: detailed)').choices([
        'detailed',
        'fast',
      ]),
    )
    .option('--seed <n>', 'of the order of the search', wholeNumber(0, 2 ** 31 - 1), 1)
    .option(
      '--time <seconds>',
      'the longest that the search may take',
      positiveNumber,
      DEFAULT_SECONDS,
    )
    .option(
      '--evaluations <n>',
      'end it after about so many runs of a program, repeatably',
      wholeNumber(0),
    )
    .addHelpText(
      'after',
      examples(
        'calibrate my-rtl.yaml --out model.yaml',
        'calibrate board.yaml --from board-logs --pin l1d.size=32KiB --out model.yaml',
        'calibrate my-rtl.yaml --candidate my-gem5.yaml --time 7200 --out tuned-gem5.yaml',
      ),
    )
    .action(run);
}
