import { figure } from '../compare/words.ts';
import { type Clustering, firstAbove } from './clustering.ts';
import type { Cluster, ClusterGroup } from './types.ts';

/** A cluster that is smaller than it should be. */
export interface Shortfall {
  cluster: Cluster;
  expectedMlp: number;
  /** The last load that should have joined. */
  lastInstruction: number;
  /** What it is ranked by. */
  lost: number;
  reason: string;
}

/** Matches clusters by their heads. Both lists rise by head. */
export function againstReference(
  own: Cluster[],
  reference: Cluster[],
): { matched: number; shortfalls: Shortfall[] } {
  const shortfalls: Shortfall[] = [];
  let matched = 0;
  let next = 0;
  for (const cluster of own) {
    while (reference[next]?.firstInstruction < cluster.firstInstruction) next++;
    const partner = reference[next];
    if (partner?.firstInstruction !== cluster.firstInstruction) continue;
    next++;
    matched++;
    if (partner.mlp <= cluster.mlp) continue;
    shortfalls.push({
      cluster,
      expectedMlp: partner.mlp,
      lastInstruction: Math.max(partner.lastInstruction, cluster.lastInstruction),
      lost: partner.mlp - cluster.mlp,
      reason: 'the reference overlaps more loads with this one',
    });
  }
  return { matched, shortfalls };
}

/** A group says what is usual once it has this many clusters. */
const LEAST_GROUP = 4;
/** A cluster is far below what is usual at this share of it, or less. */
const FAR_BELOW = 0.6;
/** A small cluster with no other miss in its window lost nothing, so it ranks below those that did. */
const WEIGHT_OF_LONE_CLUSTER = 0.01;

function expectationOf({
  clusters,
  peaks,
  meanMlp,
}: ClusterGroup): { mlp: number; reason: string } | null {
  if (clusters < LEAST_GROUP) return null;
  if (peaks.length > 1) {
    return {
      mlp: peaks[peaks.length - 1],
      reason: `the MLP of this PC peaks at ${peaks.join(' and ')}`,
    };
  }
  return {
    mlp: Math.round(meanMlp),
    reason: `far below the mean MLP of this PC, ${figure(meanMlp)}`,
  };
}

/**
 * Without a reference, a cluster is judged by the others at its PC. Where the counters say that
 * loads wait for stores, every cluster may be small, and it is judged by the misses in its window.
 */
export function againstGroups(
  { clusters, loads, window }: Clustering,
  groups: Map<number, ClusterGroup>,
  loadsWaitForStores: boolean,
): Shortfall[] {
  const { sequence } = loads;
  const expectations = new Map([...groups].map(([pc, group]) => [pc, expectationOf(group)]));
  return clusters.flatMap((cluster) => {
    const head = firstAbove(sequence, cluster.firstInstruction) - 1;
    const inWindow = firstAbove(sequence, cluster.firstInstruction + window) - head;
    const usual = expectations.get(cluster.pc);
    const withNextMiss = {
      mlp: cluster.mlp + 1,
      reason: 'the next miss in its window ran after it, and loads wait for stores',
    };
    const isSerial = loadsWaitForStores && inWindow > cluster.mlp;
    const expected =
      usual && cluster.mlp <= FAR_BELOW * usual.mlp ? usual : isSerial && withNextMiss;
    if (!expected) return [];
    const reachable = Math.min(expected.mlp, inWindow);
    const lost = reachable - cluster.mlp + WEIGHT_OF_LONE_CLUSTER * (expected.mlp - cluster.mlp);
    const lastInstruction = Math.max(cluster.lastInstruction, sequence[head + reachable - 1]);
    return [{ cluster, expectedMlp: expected.mlp, lastInstruction, lost, reason: expected.reason }];
  });
}
