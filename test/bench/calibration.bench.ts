import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { PACKAGE_ROOT } from '../../server/package.ts';
import { drawParameters } from '../../simulator/parameters/draw.ts';
import { PRESETS } from '../../simulator/parameters/presets.ts';
import { DEFAULTS } from '../../simulator/parameters/schema.ts';
import { plausibleSettings } from '../support/measuring.ts';
import { printTable, timeCommand } from './timing.ts';

const { values: flags } = parseArgs({
  options: {
    cores: { type: 'string', default: 'rsd,biriscv' },
    seeds: { type: 'string', default: '1,2,3,4,5,6,7,8,9,10' },
    presets: { type: 'string', default: '1,2,3,4,5' },
    evaluations: { type: 'string' },
    jobs: { type: 'string' },
  },
});
const listOf = (text) => text.split(',').filter(Boolean);
const budget = flags.evaluations ? ['--evaluations', flags.evaluations, '--time', '86400'] : [];
const percent = (fraction) => `${(100 * fraction).toFixed(2)}%`;
const json = (...args) => JSON.parse(timeCommand(...args, '--json').stdout);

function calibrated(...args) {
  const { stdout, cpuSeconds } = timeCommand(
    'calibrate',
    ...args,
    ...budget,
    ...(flags.jobs ? ['--jobs', flags.jobs] : []),
    '--out',
    'model.yaml',
    '--json',
  );
  const { training, validation, evaluations } = JSON.parse(stdout);
  return { training, validation, cost: [evaluations, cpuSeconds.toFixed(0)] };
}

const errors = ({ meanAbsError, maxAbsError }) => [percent(meanAbsError), percent(maxAbsError)];

/** From a recording of RTL, judged on the twelve programs that GCC compiled. */
function onRecording(core) {
  const [recordings, twelve] = ['recordings', `validation/${core}`].map((path) =>
    join(PACKAGE_ROOT, 'microbenchmarks', path),
  );
  const { training, cost } = calibrated(join(recordings, `${core}.jsonl`));
  json('import', join(twelve, 'measured.csv'), '--name', 'rtl');
  json('run', 'model.yaml', twelve, '--name', 'scored');
  return [core, ...errors(training), ...errors(json('compare', 'rtl', 'scored')), ...cost];
}

/** From a configuration of the detailed engine, judged on the validation workloads. */
function onEngine(label, preset, settings) {
  const { training, validation, cost } = calibrated(
    preset,
    ...Object.entries(settings).flatMap(([key, value]) => ['--set', `${key}=${value}`]),
  );
  return [label, ...errors(training), ...errors(validation), ...cost];
}

function onRandomCore(seed) {
  const settings = { ...DEFAULTS, ...drawParameters(Number(seed)) };
  return onEngine(`seed ${seed}, ${settings['core.issueOrder']}`, 'out-of-order', settings);
}

function onChangedPreset(seed) {
  const [name, { parameters }] = Object.entries(PRESETS)[seed % Object.keys(PRESETS).length];
  const settings = plausibleSettings({ ...DEFAULTS, ...parameters }, Number(seed));
  return onEngine(`${name}, changed by seed ${seed}`, name, settings);
}

printTable(
  ['reference', 'training mean', 'worst', 'validation mean', 'worst', 'evaluations', 'CPU s'],
  [
    ...listOf(flags.cores).map(onRecording),
    ...listOf(flags.presets).map(onChangedPreset),
    ...listOf(flags.seeds).map(onRandomCore),
  ],
);
