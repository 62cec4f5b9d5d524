import { sum } from '../compare/statistics.ts';
import { hexOf } from '../compare/words.ts';
import { meanOf } from '../mlp/histogram.ts';
import type { Cluster, ClusterGroup } from './types.ts';

/** A peak holds at least this share of its group's clusters. */
const LEAST_PEAK_SHARE = 0.1;

/** Sizes within a quarter of each other belong to one peak, so that 1 and 2 are apart, but not 7 and 8. */
function peaksOf(histogram: number[], clusters: number): number[] {
  return histogram.flatMap((count, size) => {
    const from = Math.ceil(size / 1.25 - 1e-9);
    const near = histogram.slice(from, Math.floor(size * 1.25) + 1);
    const isHighest = count > 0 && from + near.lastIndexOf(Math.max(...near)) === size;
    const mass = sum(near);
    return isHighest && mass >= LEAST_PEAK_SHARE * clusters ? [size] : [];
  });
}

/** The clusters by their heads' PCs, those with the most misses first. */
export function groupClusters(clusters: Cluster[]): Map<number, ClusterGroup> {
  const sizesByPc = new Map<number, number[]>();
  for (const { pc, mlp } of clusters) {
    const sizes = sizesByPc.get(pc) ?? [];
    sizes[mlp] = (sizes[mlp] ?? 0) + 1;
    sizesByPc.set(pc, sizes);
  }
  const groups = [...sizesByPc].map(([pc, sparse]): [number, ClusterGroup] => {
    const histogram = Array.from(sparse, (count) => count ?? 0);
    const count = sum(histogram);
    const peaks = peaksOf(histogram, count);
    return [pc, { pc: hexOf(pc), clusters: count, meanMlp: meanOf(histogram), histogram, peaks }];
  });
  return new Map(groups.sort(([, a], [, b]) => b.clusters * b.meanMlp - a.clusters * a.meanMlp));
}
