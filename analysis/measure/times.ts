import { mean, median } from '../compare/statistics.ts';
import type { BenchmarkResult } from '../vocabulary/run.ts';
import { RUN_LENGTH } from './protocol.ts';

export interface Time {
  cycles: number;
  /** How far the truth may be from `cycles`, given the spread of the repetitions. */
  noise: number;
}

/** A time with the numbers that follow its family in its name. `x` is the first of them. */
export interface Point extends Time {
  x: number;
  args: number[];
}

export type Printed = Pick<BenchmarkResult, 'benchmark' | 'cycles'>;

/** The median absolute deviation of a normal distribution, in standard deviations. */
const MAD_PER_SIGMA = 0.6745;

/**
 * Three standard errors of the median, and two standard deviations besides: noise that only ever
 * adds time moves the median by that much however often one repeats.
 */
function noiseOf(values: number[]): number {
  if (values.length < 2) return 0;
  const middle = median(values);
  const deviation = median(values.map((value) => Math.abs(value - middle)));
  const sigma = (deviation / MAD_PER_SIGMA) * (values.length / (values.length - 1));
  const least = values.some((value) => value !== middle) ? 1 : 0;
  return Math.max(least, sigma * (2 + 3.75 / Math.sqrt(values.length)));
}

/** The printed times of a target. A benchmark that appears several times was repeated. */
export class Times {
  private readonly byName = new Map<string, Time>();

  constructor(results: readonly Printed[]) {
    const repeated = new Map<string, number[]>();
    for (const { benchmark, cycles } of results) {
      if (cycles !== null) repeated.set(benchmark, [...(repeated.get(benchmark) ?? []), cycles]);
    }
    // A few repetitions say little about one benchmark's spread, so those of like length pool theirs.
    const octaveOf = (values: number[]) => Math.round(Math.log2(1 + median(values)));
    const pooled = new Map<number, number[]>();
    for (const values of repeated.values()) {
      pooled.set(octaveOf(values), [...(pooled.get(octaveOf(values)) ?? []), noiseOf(values)]);
    }
    for (const [name, values] of repeated) {
      this.byName.set(name, {
        cycles: median(values),
        noise: mean(pooled.get(octaveOf(values)) ?? [0]),
      });
    }
  }

  get(name: string): Time | undefined {
    return this.byName.get(name);
  }

  /** The cycles for each of `count` turns or steps. */
  each(name: string, count: number): Time | undefined {
    const time = this.get(name);
    return time && { cycles: time.cycles / count, noise: time.noise / count };
  }

  /** The cycles per instruction of a run that was timed at two lengths. */
  slope(family: string): Time | undefined {
    const [short, long] = [1, 2].map((times) =>
      this.each(`${family}.${times * RUN_LENGTH}`, RUN_LENGTH),
    );
    return short && long && difference(long, short);
  }

  /** The benchmarks whose name is `family` and numbers, in order of the first. */
  family(family: string): Point[] {
    const points: Point[] = [];
    for (const [name, time] of this.byName) {
      if (!name.startsWith(`${family}.`)) continue;
      const args = name
        .slice(family.length + 1)
        .split('.')
        .map(Number);
      if (args.every(Number.isFinite)) points.push({ ...time, x: args[0], args });
    }
    return points.sort((a, b) => a.x - b.x);
  }

  /** What stands second in the names that begin with `prefix`: `alu-mul` of `chain.alu-mul.96`. */
  variants(prefix: string): string[] {
    const names = [...this.byName.keys()].filter((name) => name.startsWith(`${prefix}.`));
    return [...new Set(names.map((name) => name.split('.')[1]))];
  }
}

export const difference = (a: Time, b: Time): Time => ({
  cycles: a.cycles - b.cycles,
  noise: Math.hypot(a.noise, b.noise),
});

/** The whole numbers that a time may stand for: those within its noise, or else the two nearest. */
export function wholeRange({ cycles, noise }: Time, slack = 0.1): [low: number, high: number] {
  const low = Math.ceil(cycles - noise - slack);
  const high = Math.floor(cycles + noise + slack);
  return low <= high ? [low + 0, high] : [high, low];
}
