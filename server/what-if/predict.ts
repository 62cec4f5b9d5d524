import { InputError } from '../../analysis/vocabulary/errors.ts';
import type { Latencies, PathLine, PathPart } from '../../analysis/vocabulary/what-if.ts';
import { type BenchmarkReport, reportOf } from '../store/report.ts';
import { simulateAgain } from './check.ts';
import { openTraced, pickBenchmark } from './traced-run.ts';

const LINES_REPORTED = 20;

export interface PredictOptions {
  /** As `key=value`. */
  set?: string[];
  benchmark?: string;
  /** Also simulates each benchmark again. */
  check?: boolean;
}

export interface PredictedBenchmark extends BenchmarkReport {
  tracedCycles: number | null;
  simulatedCycles: number | null;
  /** Under the new latencies: its parts, and the instructions with most of it. */
  criticalPath: { parts: PathPart[]; lines: PathLine[] };
}

export interface Prediction {
  run: string;
  changes: Latencies;
  benchmarks: PredictedBenchmark[];
}

function splitSetting(text: string): [string, string] {
  const [name, value] = text.split(/=(.*)/s);
  if (value === undefined) throw new InputError(`--set takes KEY=VALUE, and "${text}" has no "=".`);
  return [name, value];
}

/** A traced run's cycles under other latencies, from its dependence graph. */
export async function predictRun(
  workspace: string,
  name: string,
  options: PredictOptions = {},
): Promise<Prediction> {
  const all = await openTraced(workspace, name);
  const settings = (options.set ?? []).map(splitSetting);
  const prediction: Prediction = { run: name, changes: {}, benchmarks: [] };
  for (const traced of options.benchmark ? [pickBenchmark(all, options.benchmark)] : all) {
    const changes = traced.latenciesFrom(settings);
    const { cycles, path } = await traced.predict(changes);
    const [report] = reportOf({
      name,
      parameters: null,
      benchmarks: [{ ...traced.result, cycles, counters: {}, segments: [] }],
    }).benchmarks;
    const lines = path.lines.toSorted((a, b) => b.cycles - a.cycles).slice(0, LINES_REPORTED);
    Object.assign(prediction.changes, changes);
    prediction.benchmarks.push({
      ...report,
      tracedCycles: traced.result.cycles,
      simulatedCycles: options.check ? await simulateAgain(workspace, traced, changes) : null,
      criticalPath: { parts: path.parts, lines },
    });
  }
  return prediction;
}
