/*
 * Predictions against simulating again, over seeded changes of one to three latencies by up to 4×
 * either way. Flags: --changes N (200), --targets a,b, --programs a,b, --seed N, --worst N.
 */
import { parseArgs } from 'node:util';
import { Random } from '../../analysis/vocabulary/random.ts';
import { REACH } from '../../analysis/vocabulary/what-if.ts';
import { predictorOf } from '../../analysis/what-if/predictor.ts';
import { loadTarget } from '../../server/targets/load.ts';
import { resolvePrograms } from '../../server/targets/programs.ts';
import { readElf } from '../../simulator/machine/elf.ts';
import { applies } from '../../simulator/parameters/schema.ts';
import { simulate } from '../../simulator/simulate.ts';
import { LATENCY_KEYS } from '../../simulator/what-if/causes.ts';
import { scaled } from '../../simulator/what-if/exploration.ts';
import { latenciesOf, Study } from '../../simulator/what-if/study.ts';
import { traced } from '../support/traces.ts';
import { printTable, withCpuSeconds } from './timing.ts';

const text = (value) => ({ type: 'string', default: value }) as const;
const { values: flags } = parseArgs({
  strict: false,
  options: {
    changes: text('200'),
    targets: text('in-order,out-of-order,xiangshan'),
    programs: text('workloads'),
    seed: text('1'),
    worst: text('0'),
  },
});
const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;
const percent = (fraction) => `${(100 * fraction).toFixed(2)}%`;

function drawChange(parameters, random) {
  const keys = LATENCY_KEYS.filter((key) => applies(key, parameters) && parameters[key] > 0);
  const chosen = random.shuffled(keys).slice(0, 1 + random.below(3));
  const draw = (key) =>
    scaled(LATENCY_KEYS.indexOf(key), parameters[key], REACH ** (2 * random.fraction() - 1));
  return Object.fromEntries(chosen.map((key) => [key, draw(key)]));
}

function evaluate(target, program, changes) {
  const { parameters, platform } = target;
  const elf = readElf(program.build(), program.name);
  const options = { name: program.name, parameters, platform };
  const { result, trace, fills } = traced(elf, options);
  const study = new Study(parameters);
  const own = latenciesOf(parameters);
  const [[graph, predict], predicting] = withCpuSeconds(() => {
    const built = study.graphOf(trace, fills);
    const stretches = [study.explore(built)];
    const answer = predictorOf({
      keys: LATENCY_KEYS,
      latencies: own,
      cycles: result.cycles,
      stretches,
    });
    for (let count = 0; count < 1000; count++) answer(changes[count % changes.length]);
    return [built, answer];
  });
  const unchanged = study.cyclesOf(graph, {});
  return changes.map((change) => {
    const changed = { ...parameters, ...change };
    const [{ cycles }, simulating] = withCpuSeconds(
      () => simulate(elf, { ...options, parameters: changed }).benchmarks[0],
    );
    const retimed = (result.cycles * study.cyclesOf(graph, change)) / unchanged;
    const errorOf = (predicted) => predicted / cycles - 1;
    return {
      program: program.name,
      change,
      paths: errorOf(predict(change)),
      graph: errorOf(retimed),
      none: errorOf(result.cycles),
      own: unchanged / result.cycles - 1,
      predicting,
      simulating,
    };
  });
}

const rows = [];
for (const name of flags.targets.split(',')) {
  const target = loadTarget(name);
  const random = new Random(Number(flags.seed));
  const { programs } = resolvePrograms(flags.programs.split(','), target);
  const changes = Array.from({ length: Number(flags.changes) }, () =>
    drawChange(target.parameters, random),
  );
  const trials = programs.flatMap((program, index) => {
    const own = changes.filter((_, number) => number % programs.length === index);
    return own.length > 0 ? evaluate(target, program, own) : [];
  });
  const summary = (field) => {
    const errors = trials.map((trial) => Math.abs(trial[field]));
    return [percent(mean(errors)), percent(Math.max(...errors))];
  };
  const cost =
    mean(trials.map((trial) => trial.predicting)) / mean(trials.map((trial) => trial.simulating));
  rows.push([name, ...summary('paths'), ...summary('graph'), ...summary('none'), cost.toFixed(1)]);
  const worst = trials
    .toSorted((a, b) => Math.abs(b.paths) - Math.abs(a.paths))
    .slice(0, Number(flags.worst));
  if (worst.length > 0) {
    printTable(
      ['program', 'paths', 'graph', 'unchanged graph', 'change'],
      worst.map((trial) => [
        trial.program,
        percent(trial.paths),
        percent(trial.graph),
        percent(trial.own),
        Object.entries(trial.change)
          .map((pair) => pair.join('=').replace(/units\.|\.latency/g, ''))
          .join(' '),
      ]),
    );
  }
}
printTable(
  [
    'target',
    'paths: mean',
    'worst',
    'graph: mean',
    'worst',
    'no model: mean',
    'worst',
    'simulations',
  ],
  rows,
);
