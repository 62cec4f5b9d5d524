/*
 * Predictions against simulating again, over seeded changes by up to 4× either way of one to three
 * latencies that the program uses.
 *   --changes N    for each target, spread over the programs (200)
 *   --targets a,b  presets or target files
 *   --engine E     detailed or fast (the target's own)
 *   --programs a,b suites, bundled programs or ELF files (workloads)
 *   --seed N       (1)
 *   --worst N      lists so many of the worst changes
 */
import { parseArgs } from 'node:util';
import { Random } from '../../analysis/vocabulary/random.ts';
import { REACH } from '../../analysis/vocabulary/what-if.ts';
import { explore } from '../../analysis/what-if/exploration.ts';
import { predictorOf } from '../../analysis/what-if/predictor.ts';
import { loadTarget } from '../../server/targets/load.ts';
import { resolvePrograms } from '../../server/targets/programs.ts';
import { readElf } from '../../simulator/machine/elf.ts';
import { simulate } from '../../simulator/simulate.ts';
import { LATENCY_KEYS } from '../../simulator/what-if/causes.ts';
import { Study } from '../../simulator/what-if/study.ts';
import { traced } from '../support/traces.ts';
import { printTable, withCpuSeconds } from './timing.ts';

const text = (value) => ({ type: 'string', default: value }) as const;
const { values: flags } = parseArgs({
  strict: false,
  options: {
    changes: text('200'),
    targets: text('in-order,out-of-order,xiangshan'),
    engine: text(undefined),
    programs: text('workloads'),
    seed: text('1'),
    worst: text('0'),
  },
});
const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;
const percent = (fraction) => `${(100 * fraction).toFixed(2)}%`;

function drawChange({ own, reaches }, random) {
  const chosen = random.shuffled(reaches).slice(0, 1 + random.below(3));
  return Object.fromEntries(
    chosen.map(({ key, low, high }) => {
      const latency = Math.round(own[key] * REACH ** (2 * random.fraction() - 1));
      return [LATENCY_KEYS[key], Math.min(high, Math.max(low, latency))];
    }),
  );
}

/** The cost of predicting runs from the trace to the 1,000th answer. */
function evaluate(target, program, count, random) {
  const parameters = { ...target.parameters, engine: flags.engine ?? target.parameters.engine };
  const elf = readElf(program.build(), program.name);
  const options = { name: program.name, parameters, platform: target.platform };
  const { result, trace, fills } = traced(elf, options);
  const study = new Study(parameters);
  const [graph, building] = withCpuSeconds(() => study.graphOf(trace, fills));
  const finder = study.finderOf(graph);
  const changes = Array.from({ length: count }, () => drawChange(finder, random));
  const [stretch, exploring] = withCpuSeconds(() => explore(finder));
  const model = { keys: LATENCY_KEYS, latencies: finder.own, cycles: result.cycles };
  const [predict, answering] = withCpuSeconds(() => {
    const answer = predictorOf({ ...model, stretches: [stretch] });
    for (let asked = 0; asked < 1000; asked++) answer(changes[asked % count]);
    return answer;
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
      predicting: building + exploring + answering,
      answering,
      simulating,
    };
  });
}

const rows = [];
for (const name of flags.targets.split(',')) {
  const target = loadTarget(name);
  const random = new Random(Number(flags.seed));
  const { programs } = resolvePrograms(flags.programs.split(','), target);
  const trials = programs.flatMap((program, index) => {
    const count = Math.ceil((Number(flags.changes) - index) / programs.length);
    return count > 0 ? evaluate(target, program, count, random) : [];
  });
  const summary = (field) => {
    const errors = trials.map((trial) => Math.abs(trial[field]));
    return [percent(mean(errors)), percent(Math.max(...errors))];
  };
  const total = (field) => mean(trials.map((trial) => trial[field]));
  const costs = ['predicting', 'answering'].map((field) =>
    (total(field) / total('simulating')).toFixed(2),
  );
  rows.push([name, ...summary('paths'), ...summary('graph'), ...summary('none'), ...costs]);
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
    'none: mean',
    'worst',
    'cost',
    'of answers',
  ],
  rows,
);
