import type { Comparison } from '../../../analysis/compare/types.ts';
import type { Diagnosis } from '../../../analysis/diagnosis/types.ts';
import { OVERLAP_BUG } from '../../demo/runs.ts';
import { formatTable } from '../table.ts';
import { bold, formatError, formatFixed, formatPercent, wrap } from '../text.ts';
import { formatErrors } from './comparison.ts';
import { formatDiagnosis } from './diagnosis.ts';

export interface CoreStory {
  title: string;
  models: { preset: string; comparison: Comparison }[];
}

export interface DemoStory {
  cores: CoreStory[];
  overlap: { comparison: Comparison; diagnosis: Diagnosis };
}

const STAGES = ['before', 'after'];

function formatCores(cores: CoreStory[]): string {
  const rowOf = ({ benchmarks }: Comparison, name: string) =>
    benchmarks.find(({ benchmark }) => benchmark === name);
  const summary = (title: string, of: (comparison: Comparison) => number) => [
    bold(title),
    ...cores.flatMap(({ models }) => [
      '',
      ...models.map(({ comparison }) => bold(formatPercent(of(comparison)))),
    ]),
  ];
  const names = cores[0].models[0].comparison.benchmarks.map(({ benchmark }) => benchmark).sort();
  const rows = names.map((name) => [
    name,
    ...cores.flatMap(({ models }) => [
      formatFixed(rowOf(models[0].comparison, name)?.referenceCpi),
      ...models.map(({ comparison }) => formatError(rowOf(comparison, name)?.error)),
    ]),
  ]);
  const titles = cores.flatMap(({ title, models }) => [
    `${title} CPI`,
    ...models.map((_, stage) => `error ${STAGES[stage]}`),
  ]);
  return formatTable(
    ['program', ...titles],
    [summary('mean', (it) => it.meanAbsError), summary('worst', (it) => it.maxAbsError), ...rows],
  );
}

function describePresets(cores: CoreStory[]): string {
  const presetsAt = (stage: number) => cores.flatMap(({ models }) => models[stage]?.preset ?? []);
  const [before, after] = STAGES.map((_, stage) => presetsAt(stage).join(' and '));
  const calibrated = ` After: the presets ${after}, which \`plumbline calibrate\` fitted without these programs.`;
  return `Twelve programs, timed on the RTL of two real cores. Before: the general presets ${before}.${after && calibrated}`;
}

export function formatDemo({ cores, overlap }: DemoStory): string {
  const { reference, candidate } = overlap.comparison;
  const rtl = cores[0].models[0].comparison;
  const bug =
    `The ${OVERLAP_BUG.target} preset against a copy with a bug (${OVERLAP_BUG.setting}): it takes a ` +
    'load to depend on a store that is only its neighbour. The diagnosis sees counters and traces alone.';
  return [
    bold('1. How far is a model from real RTL?'),
    wrap(describePresets(cores)),
    formatCores(cores),
    bold('2. Why do two simulators disagree?'),
    wrap(bug),
    formatErrors(overlap.comparison),
    formatDiagnosis({ ...overlap.diagnosis, parameters: [] }),
    bold('3. Look further'),
    [
      `  npx plumbline compare ${rtl.reference} ${rtl.candidate}`,
      `  npx plumbline compare ${reference} ${candidate}`,
      `  npx plumbline clusters ${candidate} --against ${reference}`,
    ].join('\n'),
  ].join('\n\n');
}
