import { type Counters, cpiOf, type Run, type Segment } from '../../analysis/vocabulary/run.ts';
import { type Stack, stackOf } from '../../analysis/vocabulary/stack.ts';

export interface BenchmarkReport {
  benchmark: string;
  cycles: number | null;
  instructions: number | null;
  cpi: number | null;
  checksum: string | null;
  counters: Counters;
  stack: Stack | null;
  stackIsEstimate: boolean;
  segments: Segment[];
  slice: { of: string; weight: number } | null;
}

/** What `run`, `import` and `show` print with `--json`. */
export interface RunReport {
  run: string;
  benchmarks: BenchmarkReport[];
}

export function reportOf(run: Run): RunReport {
  const benchmarks = run.benchmarks.map((result): BenchmarkReport => {
    const { benchmark, cycles, instructions, checksum, counters, segments } = result;
    const cpi = cpiOf(result);
    const whole: Segment = { core: 0, dump: 1, cycles, instructions, counters };
    return {
      benchmark,
      cycles,
      instructions,
      cpi,
      checksum,
      counters,
      stack: stackOf(counters, cpi),
      stackIsEstimate: result.stackIsEstimate ?? false,
      segments: segments.length > 0 ? segments : [whole],
      slice: result.slice ?? null,
    };
  });
  return { run: run.name, benchmarks };
}
