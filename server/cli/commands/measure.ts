import type { Command } from 'commander';
import { DEFAULT_PRIORS, type Priors } from '../../../analysis/measure/latencies.ts';
import { UNDECIDED } from '../../../analysis/measure/sheet.ts';
import { InputError } from '../../../analysis/vocabulary/errors.ts';
import { parseSetting } from '../../../simulator/parameters/resolve.ts';
import { PARAMETER_KEYS } from '../../../simulator/parameters/schema.ts';
import { measureRuns, measureTarget, NOISY_REPETITIONS } from '../../analyses/measure.ts';
import { saveDocument } from '../../store/documents.ts';
import { addExecutionOptions, type ExecutionOptions, execute, targetOf } from '../execution.ts';
import { collect, examples, wholeNumber } from '../options.ts';
import { EXIT, print } from '../output.ts';
import { formatMeasurement } from '../views/measurement.ts';

interface Options extends ExecutionOptions {
  run?: string[];
  quick?: boolean;
  repeat?: number;
  assume?: string[];
  leastLatency: number;
  leastDelay: number;
}

const NOT_PROBED = { ...UNDECIDED, evidence: 'no probe tells it from the other parameters here' };

function priorsOf({ assume = [], leastLatency, leastDelay }: Options): Priors {
  const known = assume.map((text) => {
    const [name, value] = text.split('=');
    const [key, cycles] = value === undefined ? [] : parseSetting(name, value);
    if (typeof cycles === 'number') return [key, cycles];
    throw new InputError(`--assume ${text}: give a latency or a delay, as in bypass.alu.mul=0.`);
  });
  return { leastLatency, leastDelay, known: Object.fromEntries(known) };
}

function take(name: string | undefined, options: Options) {
  const { workspace, run, set, quick, repeat } = options;
  const priors = priorsOf(options);
  if (run && name === undefined && !set) return measureRuns(workspace, run, priors);
  if (run) throw new InputError('--run reads stored times: give no target and no --set with it.');
  if (name === undefined)
    throw new InputError('Name a target to measure, or a stored run with --run.');
  return measureTarget(targetOf(name, options), { quick, repeat, priors }, (jobs) =>
    execute(options, jobs, { brief: true }),
  );
}

async function measure(name: string | undefined, options: Options): Promise<void> {
  const { repetitions, ...taken } = await take(name, options);
  if (process.exitCode === EXIT.interrupted) return;
  const measurement = { ...taken, target: [taken.target, ...(options.set ?? [])].join(' ') };
  saveDocument(options.workspace, 'measurements', measurement.target, measurement);
  const structural = PARAMETER_KEYS.filter((key) => key.includes('.') && !key.startsWith('count.'));
  const parameters = Object.fromEntries(
    structural.map((key) => [key, measurement.parameters[key] ?? NOT_PROBED]),
  );
  print(options, { ...measurement, parameters, repetitions }, () =>
    formatMeasurement(measurement, repetitions),
  );
}

export function define(command: Command): void {
  command
    .argument('[target]', 'a preset, a target file or a recording')
    .option(
      '--run <name>',
      'read a stored run of the probes instead; several are repetitions',
      collect,
    )
    .option('--quick', 'only latencies, widths and data caches, in a fifth of the time')
    .option(
      '--repeat <n>',
      `runs of each probe (default: 1, or ${NOISY_REPETITIONS} if times vary)`,
      wholeNumber(1, 1000),
    )
    .option(
      '--assume <key=cycles>',
      'a latency or wake-up delay that you know; may be repeated',
      collect,
    )
    .option(
      '--least-latency <cycles>',
      'of any unit',
      wholeNumber(0, 1000),
      DEFAULT_PRIORS.leastLatency,
    )
    .option(
      '--least-delay <cycles>',
      'between any two units',
      wholeNumber(-8, 32),
      DEFAULT_PRIORS.leastDelay,
    );
  addExecutionOptions(command)
    .addHelpText(
      'after',
      examples('measure my-rtl.yaml', 'measure in-order --set l1d.size=16KiB --quick'),
    )
    .action(measure);
}
