import type { Region } from '../align/region.ts';
import type { Loads } from '../vocabulary/tables.ts';
import type { Cluster } from './types.ts';

export type LoadTimes = Omit<Loads, 'level'>;

/** The loads of a region, oldest first, with `shift` added to their sequence numbers. */
export function loadsWithin(loads: LoadTimes, { first, last }: Region, shift = 0): LoadTimes {
  const { sequence } = loads;
  const rows = Uint32Array.from(sequence.keys()).filter(
    (row) => sequence[row] + shift >= first && sequence[row] + shift <= last,
  );
  if (rows.some((row, index) => index > 0 && sequence[row] < sequence[rows[index - 1]])) {
    rows.sort((a, b) => sequence[a] - sequence[b]);
  }
  const pick = (column: Float64Array, offset = 0): Float64Array => {
    const picked = new Float64Array(rows.length);
    for (let index = 0; index < rows.length; index++) picked[index] = column[rows[index]] + offset;
    return picked;
  };
  return {
    sequence: pick(sequence, shift),
    pc: pick(loads.pc),
    issue: pick(loads.issue),
    response: pick(loads.response),
  };
}

/** The first row at which a rising column exceeds a value. */
export function firstAbove(column: Float64Array, value: number): number {
  let [low, high] = [0, column.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (column[middle] > value) high = middle;
    else low = middle + 1;
  }
  return low;
}

/** The furthest that a load issued ahead of an older one still in flight. The ROB is no smaller. */
export function inferWindow({ sequence, issue, response }: LoadTimes): number {
  const latestResponse = new Float64Array(response.length);
  let latest = -Infinity;
  for (let row = 0; row < response.length; row++) {
    if (response[row] > latest) latest = response[row];
    latestResponse[row] = latest;
  }
  let window = 1;
  for (let row = 0; row < sequence.length; row++) {
    const oldestInFlight = firstAbove(latestResponse, issue[row]);
    if (oldestInFlight < row) window = Math.max(window, sequence[row] - sequence[oldestInFlight]);
  }
  return window;
}

export interface Clustering {
  loads: LoadTimes;
  window: number;
  clusters: Cluster[];
  /** For each load, the index of its cluster. */
  membership: Int32Array;
}

/** The oldest load not yet in a cluster heads one, and those in its window that overlap it join. */
export function clusterLoads(loads: LoadTimes, window: number): Clustering {
  const { sequence, pc, issue, response } = loads;
  const membership = new Int32Array(sequence.length).fill(-1);
  const earliestFrom = new Float64Array(sequence.length + 1).fill(Infinity);
  for (let row = sequence.length - 1; row >= 0; row--) {
    const issued = Number.isNaN(issue[row]) ? Infinity : issue[row];
    earliestFrom[row] = Math.min(issued, earliestFrom[row + 1]);
  }
  const clusters: Cluster[] = [];
  for (let head = 0; head < sequence.length; head++) {
    if (membership[head] >= 0) continue;
    membership[head] = clusters.length;
    const cluster: Cluster = {
      pc: pc[head],
      firstInstruction: sequence[head],
      lastInstruction: sequence[head],
      issue: issue[head],
      response: response[head],
      mlp: 1,
    };
    const limit = sequence[head] + window;
    // Stopping once all the rest issue too late keeps a huge window from costing anything.
    for (
      let row = head + 1;
      sequence[row] <= limit && earliestFrom[row] < cluster.response;
      row++
    ) {
      if (membership[row] < 0 && issue[row] < cluster.response && response[row] > cluster.issue) {
        membership[row] = clusters.length;
        cluster.lastInstruction = sequence[row];
        cluster.mlp++;
      }
    }
    clusters.push(cluster);
  }
  return { loads, window, clusters, membership };
}
