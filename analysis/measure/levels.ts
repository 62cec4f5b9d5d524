import { median } from '../compare/statistics.ts';
import type { Time, Times } from './times.ts';

export const DATA_CACHES = ['l1d', 'l2', 'l3'] as const;

/** One level of the memory hierarchy, by the time of a single load that it serves. */
export interface Level extends Time {
  /** The quickest and slowest of the loads that it served. */
  least: number;
  most: number;
  /** The slowest but one. */
  nextMost: number;
  count: number;
}

/** Times this close belong to one level: real pipelines wobble by a cycle or so. */
const WOBBLE = 1.5;

/** No outer cache is only this much slower than the first. */
const NEAREST_LEVEL = 2;

/** A next-line prefetcher brings lines from up to this far above. */
export const PREFETCH_REACH = 1024;

function levelOf(samples: Time[]): Level {
  const cycles = samples.map((sample) => sample.cycles);
  return {
    cycles: median(cycles),
    noise: Math.max(...samples.map(({ noise }) => noise)),
    least: Math.min(...cycles),
    most: Math.max(...cycles),
    nextMost: cycles.toSorted((a, b) => b - a)[1] ?? cycles[0],
    count: samples.length,
  };
}

/** Leaves out the samples that a prefetcher had served, or that met a refresh or a write-back. */
export function withoutOutliers(samples: Time[]): Time[] {
  const sorted = samples.map(({ cycles }) => cycles).sort((a, b) => a - b);
  const at = (share: number) => sorted[Math.floor(share * sorted.length)];
  // Up to half may have been prefetched, so the spread is judged from the slower half.
  const spread = at(0.85) - at(0.55);
  const least = Math.max(2, samples[0].noise);
  const gap = sorted.findLastIndex(
    (cycles, i) => cycles <= at(0.55) && cycles - sorted[i - 1] > 2 * spread + 2 * least,
  );
  const kept = sorted.filter(
    (cycles) =>
      cycles >= sorted[Math.max(0, gap)] && Math.abs(cycles - at(0.7)) <= 5 * spread + least,
  );
  // Draws of a jitter can bunch by luck, so times that go on without a gap belong to them.
  let [low, high] = [kept[0], kept[kept.length - 1]];
  if (low < high) {
    for (const cycles of sorted.toReversed())
      if (cycles < low && cycles >= low - least) low = cycles;
    for (const cycles of sorted) if (cycles > high && cycles <= high + 1) high = cycles;
  }
  return samples.filter(({ cycles }) => cycles >= low && cycles <= high);
}

function clustersOf(samples: Time[]): Time[][] {
  const clusters: Time[][] = [];
  let previous = Number.NEGATIVE_INFINITY;
  for (const sample of samples.toSorted((a, b) => a.cycles - b.cycles)) {
    if (sample.cycles - previous > WOBBLE + sample.noise / 2) clusters.push([]);
    clusters[clusters.length - 1].push(sample);
    previous = sample.cycles;
  }
  return clusters;
}

/** The levels that single loads reveal: each cache is a cluster of times below memory's. */
export class Hierarchy {
  private constructor(
    readonly caches: Level[],
    readonly memory: Level,
  ) {}

  static of(times: Times): Hierarchy | null {
    const hit = times.get('sample.hit');
    const fresh = times.family('memory');
    if (!hit || fresh.length === 0) return null;
    const sampled = withoutOutliers(fresh);
    const { least, most, noise } = levelOf(sampled);
    if (hit.cycles >= least - hit.noise / 2) return new Hierarchy([], levelOf(sampled));
    const evictions = times.family('evict');
    const samples = [hit, ...evictions, ...times.family('line')];
    const clusters = clustersOf(samples.filter(({ cycles }) => cycles < least - noise / 2));
    // Just below the times of memory, a cache must stand out from lucky draws of its jitter.
    const isNear = ([{ cycles }]: Time[]) => cycles >= least - (most - least) / 3;
    const eachCycle = samples.filter(({ cycles }) => cycles >= least).length / (most - least + 1);
    // Among lines close together, a load or two may meet a prefetch on its way.
    const close = new Set<Time>(evictions.filter(({ args }) => args[1] < PREFETCH_REACH));
    const isCache = (cluster: Time[]) =>
      cluster.length >=
      (isNear(cluster) ? 3 + 2.5 * eachCycle : cluster.some((sample) => close.has(sample)) ? 3 : 2);
    const [first, ...others] = clusters;
    const outer = others
      .filter((cluster) => isCache(cluster) && cluster[0].cycles > hit.cycles + NEAREST_LEVEL)
      .sort((a, b) => b.length - a.length)
      .slice(0, DATA_CACHES.length - 1);
    const lucky = others.filter((cluster) => isNear(cluster) && !isCache(cluster)).flat();
    const caches = [first, ...outer].map(levelOf).sort((a, b) => a.cycles - b.cycles);
    return new Hierarchy(caches, levelOf([...sampled, ...lucky]));
  }

  /** The caches, then memory. */
  get levels(): Level[] {
    return [...this.caches, this.memory];
  }

  /** By how much the time of memory varies. */
  get jitter(): number {
    return this.memory.most - this.memory.least;
  }

  /** What a load from this level takes beyond a hit in the first. */
  beyondHit(level: number): number {
    return this.levels[level].cycles - this.levels[0].cycles;
  }

  /** The index of the level that served a single load which took so long. */
  serving(cycles: number): number {
    const distances = this.levels.map(({ least, most }) =>
      Math.max(0, least - cycles, cycles - most),
    );
    return distances.indexOf(Math.min(...distances));
  }
}
