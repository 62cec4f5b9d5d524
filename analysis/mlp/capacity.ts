import type { Timed } from '../compare/types.ts';
import type { Sides } from '../vocabulary/sides.ts';
import { topOf } from './histogram.ts';

export const QUEUES = {
  rob: 'ROB',
  issueQueue: 'issue queue',
  loadQueue: 'load queue',
  storeQueue: 'store queue',
} as const;
export type Queue = keyof typeof QUEUES;

/** What a run shows of a limit: the most that was used, which is its size if anything waited for it. */
export interface Capacity {
  used: number | null;
  size: number | null;
}

export function capacityOf({ histograms, counters }: Timed, queue: Queue): Capacity {
  const histogram = histograms[`${queue}.occupancy`];
  const used = topOf(histogram);
  const full = counters[`dispatch.${queue}FullCycles`];
  // A histogram that is only sampled may never have seen the queue full.
  const sawItFull = used !== null && full > 0 && histogram[used] >= full / 2;
  return { used, size: sawItFull ? used : null };
}

/** Whether one side used more than the other can hold. */
export function capacitiesDiffer({ reference, candidate }: Sides<Capacity>): boolean {
  const exceeds = (one: Capacity, other: Capacity): boolean =>
    one.used !== null && other.size !== null && one.used > other.size;
  return exceeds(reference, candidate) || exceeds(candidate, reference);
}

export function describeCapacities({ reference, candidate }: Sides<Capacity>): string {
  const show = ({ used, size }: Capacity): string =>
    size === null ? `${used} or more` : `${size}`;
  return `${show(reference)} in the reference and ${show(candidate)} in the candidate`;
}
