import { InputError, suggestion } from '../../analysis/vocabulary/errors.ts';
import type { BenchmarkResult } from '../../analysis/vocabulary/run.ts';
import type { CriticalPath, Latencies, WhatIf } from '../../analysis/vocabulary/what-if.ts';
import { explore } from '../../analysis/what-if/exploration.ts';
import { parseSetting, resolveParameters } from '../../simulator/parameters/resolve.ts';
import type { Parameters } from '../../simulator/parameters/schema.ts';
import { LATENCY_KEYS, RETIMED_KEYS } from '../../simulator/what-if/causes.ts';
import type { Graph } from '../../simulator/what-if/graph.ts';
import { latenciesOf, Study } from '../../simulator/what-if/study.ts';
import { loadRun } from '../store/load-run.ts';
import { loadFills, streamTrace, tracedBenchmarks } from '../store/load-trace.ts';
import type { StoredRun } from '../store/manifest.ts';
import { findRun } from '../store/runs.ts';

/** A fill is filed under the instructions that had committed, which lag its own by a window. */
const MOST_IN_FLIGHT = 4096;

/** One benchmark of a built-in engine's traced run. */
export class TracedBenchmark {
  constructor(
    readonly run: StoredRun,
    readonly result: BenchmarkResult,
    readonly parameters: Parameters,
  ) {}

  /** Checks settings as a user typed them. */
  latenciesFrom(settings: [name: string, value: unknown][]): Latencies {
    const parsed = settings.map(([name, value]) => parseSetting(name, value));
    const changed = parsed.filter(([key, value]) => value !== this.parameters[key]);
    const other = changed.find(([key]) => !RETIMED_KEYS.includes(key));
    if (other) {
      throw new InputError(
        `A trace cannot tell what ${other[0]} would change: predict takes the latencies of units, caches, memory and the pipeline. Simulate it with \`plumbline run\` or \`plumbline sweep\`.`,
      );
    }
    resolveParameters(this.parameters, Object.fromEntries(changed));
    return Object.fromEntries(changed) as Latencies;
  }

  /** The cycles under other latencies, and the critical path there. */
  async predict(changes: Latencies): Promise<{ cycles: number; path: CriticalPath }> {
    const study = new Study(this.parameters);
    let [before, after] = [0, 0];
    for await (const graph of this.graphs(study)) {
      before += study.cyclesOf(graph, {});
      after += study.follow(graph, changes);
    }
    const cycles = Math.round((Number(this.result.cycles) * after) / before);
    return { cycles, path: study.criticalPath(cycles) };
  }

  /** The critical path, and the paths that other latencies make critical. */
  async explore(): Promise<Omit<WhatIf, 'benchmarks'>> {
    const study = new Study(this.parameters);
    const stretches = [];
    for await (const graph of this.graphs(study)) {
      study.follow(graph, {});
      stretches.push(explore(study.finderOf(graph)));
    }
    const cycles = Number(this.result.cycles);
    return {
      benchmark: this.result.benchmark,
      instructions: Number(this.result.instructions),
      model: { keys: LATENCY_KEYS, latencies: latenciesOf(this.parameters), cycles, stretches },
      path: study.criticalPath(cycles),
    };
  }

  private async *graphs(study: Study): AsyncGenerator<Graph> {
    const { run, result } = this;
    for await (const trace of streamTrace(run, result.benchmark)) {
      if (!trace.flushed.includes(0)) continue;
      const range = { first: trace.sequence[0] - MOST_IN_FLIGHT, last: trace.sequence.at(-1) };
      yield study.graphOf(trace, await loadFills(run, result.benchmark, range));
    }
  }
}

/** The benchmarks of a run that predictions can be made for. */
export async function openTraced(workspace: string, name: string): Promise<TracedBenchmark[]> {
  const stored = findRun(workspace, name);
  const traced = tracedBenchmarks(stored, 'instructions');
  if (traced.size === 0) {
    throw new InputError(`The run "${name}" has no trace. Run it again with --trace.`);
  }
  const run = await loadRun(stored, { counters: false, parameters: true });
  return run.benchmarks
    .filter(({ benchmark, cycles }) => traced.has(benchmark) && cycles)
    .map((result) => {
      const settings = { ...run.parameters, ...result.parameters };
      if (settings.engine !== 'detailed' && settings.engine !== 'fast') {
        throw new InputError(
          `The run "${name}" is not from the detailed or the fast engine, so the sizes and latencies behind its trace are not known. Trace a model of that core with \`plumbline run MODEL --trace\`.`,
        );
      }
      return new TracedBenchmark(stored, result, resolveParameters(settings));
    });
}

export function pickBenchmark(all: TracedBenchmark[], name: string): TracedBenchmark {
  const names = all.map(({ result }) => result.benchmark);
  if (names.includes(name)) return all[names.indexOf(name)];
  throw new InputError(`The run has no traced benchmark "${name}".${suggestion(name, names)}`);
}
