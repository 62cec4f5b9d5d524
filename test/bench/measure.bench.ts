/*
 * Measures seeded random configurations of the detailed engine from their printed cycles, and
 * scores the readings against the parameters. Flags: --from SEED, --count N, --jobs N, and
 * --workspace DIR to keep the simulations for another time.
 */
import { parseArgs } from 'node:util';
import { measureTarget } from '../../server/analyses/measure.ts';
import { runJobs } from '../../server/executors/run-jobs.ts';
import { loadTarget } from '../../server/targets/load.ts';
import { builtinTarget } from '../../server/targets/target.ts';
import { drawParameters } from '../../simulator/parameters/draw.ts';
import { applies } from '../../simulator/parameters/schema.ts';
import { canBind, excluded, GEOMETRIES, LATENCIES, MSHRS, QUEUES } from '../support/measuring.ts';
import { printTable, scratch } from './timing.ts';

const text = (fallback) => ({ type: 'string', default: fallback });
const { values: flags } = parseArgs({
  options: { from: text('301'), count: text('30'), jobs: text(), workspace: text(scratch) },
  strict: false,
});
const options = {
  workspace: flags.workspace,
  workers: Number(flags.jobs) || undefined,
  brief: true,
};
const core = loadTarget('out-of-order');

const cores = [];
for (let seed = Number(flags.from); cores.length < Number(flags.count); seed++) {
  const truth = drawParameters(seed);
  const { parameters } = await measureTarget(builtinTarget(core, truth), {}, (jobs) =>
    runJobs(jobs, options),
  );
  cores.push({ seed, truth, parameters });
}

const isExact = (value, truth) => value === truth;
const isNear = (value, truth) =>
  typeof value === 'number' && Math.abs(value - truth) <= 0.1 * truth;

function score(name, keys, isRight, counts = () => true) {
  const cases = cores.flatMap(({ truth, parameters }) =>
    keys
      .filter((key) => applies(key, truth) && counts(key, truth))
      .map((key) => [parameters[key]?.value ?? null, truth[key]]),
  );
  const right = cases.filter(([value, truth]) => isRight(value, truth)).length;
  const open = cases.filter(([value]) => value === null).length;
  return [
    name,
    cases.length,
    right,
    `${((100 * right) / cases.length).toFixed(1)}%`,
    open,
    cases.length - right - open,
  ];
}

printTable(
  ['parameters', 'cases', 'right', 'share', 'no value', 'other value'],
  [
    score('latencies, exact', LATENCIES, isExact),
    score('cache geometries, exact', GEOMETRIES, isExact),
    score('both', [...LATENCIES, ...GEOMETRIES], isExact),
    score('queues and MSHRs, within 10%', [...QUEUES, ...MSHRS], isNear),
    score('those that can limit a program', [...QUEUES, ...MSHRS], isNear, canBind),
    ...[...QUEUES, ...MSHRS].map((key) => score(`- ${key}`, [key], isNear, canBind)),
  ],
);

const wrong = cores.flatMap(({ seed, truth, parameters }) =>
  excluded(parameters, truth).map((what) => [seed, what]),
);
const ranges = cores.flatMap(({ truth, parameters }) =>
  Object.keys(parameters).filter((key) => parameters[key].low !== null && applies(key, truth)),
);
console.log(`${wrong.length} of ${ranges.length} ranges exclude the truth.`);
if (wrong.length > 0) printTable(['seed', 'range'], wrong);
