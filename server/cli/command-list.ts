import type { Command } from 'commander';

type Entry = [summary: string, load: () => Promise<{ define(command: Command): void }>];

/** In the order of `--help`. */
export const COMMANDS: Record<string, Entry> = {
  demo: [
    'compare models with real RTL, find a bug, and serve the page',
    () => import('./commands/demo.ts'),
  ],
  run: ['run programs on a target', () => import('./commands/run.ts')],
  import: ['read the results of other tools as a run', () => import('./commands/import.ts')],
  export: ["write a run's tables or traces to files", () => import('./commands/export.ts')],
  show: ["print a run's results", () => import('./commands/show.ts')],

  compare: ['show how far apart two runs are, and where', () => import('./commands/compare.ts')],
  diagnose: ['name the causes of the gap between two runs', () => import('./commands/diagnose.ts')],
  clusters: ['find misses that should have overlapped', () => import('./commands/clusters.ts')],

  measure: ["read a core's parameters from its timing", () => import('./commands/measure.ts')],
  calibrate: ['fit a model to a reference', () => import('./commands/calibrate.ts')],
  convert: ['write a model for gem5 or ChampSim', () => import('./commands/convert.ts')],

  predict: [
    "predict a traced run's cycles under other latencies",
    () => import('./commands/predict.ts'),
  ],
  bottlenecks: [
    'show the most that fixing each part could gain',
    () => import('./commands/bottlenecks.ts'),
  ],
  sweep: ['run many designs, and weigh speed against storage', () => import('./commands/sweep.ts')],
  simpoints: ["choose a long program's typical intervals", () => import('./commands/simpoints.ts')],
  checkpoint: [
    'write those intervals as programs of their own',
    () => import('./commands/checkpoint.ts'),
  ],

  targets: [
    'list the presets, or check and describe a target',
    () => import('./commands/targets.ts'),
  ],
  emit: ['write programs to a folder, for a board', () => import('./commands/emit.ts')],
  record: ["save a target's results, to replay as a target", () => import('./commands/record.ts')],
  serve: ['serve the review workbench to a browser', () => import('./commands/serve.ts')],
  report: ['save a comparison as one offline page', () => import('./commands/report.ts')],
  sql: ['query the workspace', () => import('./commands/sql.ts')],
  runs: ['list, rename and remove runs; prune the cache', () => import('./commands/runs.ts')],
};
