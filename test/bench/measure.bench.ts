/*
 * Measures seeded configurations of the detailed engine from their printed cycles, and scores the
 * readings against the parameters. Flags: --families presets,well-formed,independent, --from SEED,
 * --count N, --jobs N, and --workspace DIR to keep the simulations for another time.
 */
import { parseArgs } from 'node:util';
import { measureTarget } from '../../server/analyses/measure.ts';
import { runJobs } from '../../server/executors/run-jobs.ts';
import { loadTarget } from '../../server/targets/load.ts';
import { builtinTarget } from '../../server/targets/target.ts';
import { parseIsa } from '../../simulator/isa/isa.ts';
import { drawParameters, drawWellFormed, usefulSizes } from '../../simulator/parameters/draw.ts';
import { BUFFERS, mostInFlight } from '../../simulator/parameters/in-flight.ts';
import { PRESETS } from '../../simulator/parameters/presets.ts';
import { applies } from '../../simulator/parameters/schema.ts';
import { excluded, GEOMETRIES, LATENCIES, plausibleSettings } from '../support/measuring.ts';
import { printTable, scratch } from './timing.ts';

const text = (fallback) => ({ type: 'string', default: fallback });
const { values: flags } = parseArgs({
  options: {
    families: text('presets,well-formed'),
    from: text('3001'),
    count: text('30'),
    jobs: text(),
    workspace: text(scratch),
  },
  strict: false,
});
const options = {
  workspace: flags.workspace,
  workers: Number(flags.jobs) || undefined,
  brief: true,
};

const FLOAT_UNITS = ['fadd', 'fmul', 'fdiv', 'fmisc'];
const OTHERS = [
  ...['core.frontendDepth', 'branch.predictor', 'branch.btbEntries', 'branch.rasEntries'],
  ...['l1d.prefetcher', 'l2.prefetcher', 'dtlb.entries'],
];

const canFill = (key, p) => p[key] < mostInFlight(key, p);
const drawnBy = (draw) => (seed) => builtinTarget(loadTarget('out-of-order'), draw(seed));

/** How each family makes a target of a seed, and which of its queues and MSHRs have any use. */
const FAMILIES = {
  presets: {
    targetOf(seed) {
      const names = Object.keys(PRESETS);
      const preset = loadTarget(names[seed % names.length]);
      const settings = plausibleSettings(preset.parameters, seed);
      return builtinTarget(preset, { ...preset.parameters, ...settings });
    },
    isInUse: canFill,
  },
  'well-formed': {
    targetOf: drawnBy(drawWellFormed),
    isInUse: (key, p) => usefulSizes(key, p).length > 0,
  },
  independent: { targetOf: drawnBy(drawParameters), isInUse: canFill },
};

async function measured(target, seed) {
  const { parameters } = await measureTarget(target, {}, (jobs) => runJobs(jobs, options));
  // No instruction goes on under a unit that the ISA does not have.
  const absent = parseIsa(target.isa).extensions.has('f') ? [] : FLOAT_UNITS;
  const blocking = absent.map((unit) => [`units.${unit}.blocking`, true]);
  const truth = { ...target.parameters, ...Object.fromEntries(blocking) };
  const has = (key) =>
    applies(key, truth) &&
    !absent.includes(key.split('.')[1]) &&
    (key !== 'dtlb.entries' || target.platform.kind === 'linux');
  return { seed, truth, parameters, has };
}

const isExact = (value, truth) => value === truth;
const isNear = (value, truth) =>
  typeof value === 'number' && Math.abs(value - truth) <= 0.1 * truth;

function report(cores, isInUse) {
  const score = (name, keys, isRight, counts = () => true) => {
    const cases = cores.flatMap(({ truth, parameters, has }) =>
      keys
        .filter((key) => has(key) && counts(key, truth))
        .map((key) => [parameters[key]?.value ?? null, truth[key]]),
    );
    const right = cases.filter(([value, truth]) => isRight(value, truth)).length;
    const open = cases.filter(([value]) => value === null).length;
    const share = cases.length > 0 ? `${((100 * right) / cases.length).toFixed(1)}%` : '';
    return [name, cases.length, right, share, open, cases.length - right - open];
  };
  printTable(
    ['parameters', 'cases', 'right', 'share', 'no value', 'other value'],
    [
      score('latencies, exact', LATENCIES, isExact),
      score('cache geometries, exact', GEOMETRIES, isExact),
      score('both', [...LATENCIES, ...GEOMETRIES], isExact),
      score('queues and MSHRs in use, within 10%', BUFFERS, isNear, isInUse),
      ...BUFFERS.map((key) => score(`- ${key}`, [key], isNear, isInUse)),
      score('all queues and MSHRs, in use or not', BUFFERS, isNear),
      ...OTHERS.map((key) => score(`${key}, exact`, [key], isExact)),
    ],
  );
  const wrong = cores.flatMap(({ seed, truth, parameters }) =>
    excluded(parameters, truth).map((what) => [seed, what]),
  );
  const ranges = cores.flatMap(({ parameters, has }) =>
    Object.keys(parameters).filter((key) => parameters[key].low !== null && has(key)),
  );
  console.log(`${wrong.length} of ${ranges.length} ranges exclude the truth.`);
  if (wrong.length > 0) printTable(['seed', 'range'], wrong);
}

for (const family of flags.families.split(',')) {
  const { targetOf, isInUse } = FAMILIES[family];
  const cores = [];
  for (let seed = Number(flags.from); cores.length < Number(flags.count); seed++) {
    cores.push(await measured(targetOf(seed), seed));
  }
  console.log(`\n${family}`);
  report(cores, isInUse);
}
