import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { PACKAGE_ROOT } from '../../server/package.ts';
import { drawParameters } from '../../simulator/parameters/draw.ts';
import { DEFAULTS } from '../../simulator/parameters/schema.ts';
import { printTable, timeCommand } from './timing.ts';

const { values: flags } = parseArgs({
  options: {
    cores: { type: 'string', default: 'rsd,biriscv' },
    seeds: { type: 'string', default: '1,2,3,4,5,6,7,8,9,10' },
    evaluations: { type: 'string' },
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

/** From a random core of the detailed engine, judged on the validation workloads. */
function onRandomCore(seed) {
  const settings = Object.entries({ ...DEFAULTS, ...drawParameters(Number(seed)) });
  const { training, validation, cost } = calibrated(
    'out-of-order',
    ...settings.flatMap(([key, value]) => ['--set', `${key}=${value}`]),
  );
  return [`seed ${seed}`, ...errors(training), ...errors(validation), ...cost];
}

printTable(
  ['reference', 'training mean', 'worst', 'validation mean', 'worst', 'evaluations', 'CPU s'],
  [...listOf(flags.cores).map(onRecording), ...listOf(flags.seeds).map(onRandomCore)],
);
