import { detailedStack } from '../compare/stacks.ts';
import { sum } from '../compare/statistics.ts';
import { known, onBothSides } from '../vocabulary/sides.ts';
import type { Case } from './case.ts';

interface Entry {
  path: string;
  cpi: number;
}

/** While the pipeline empties, anything slow in it counts here. */
const DRAINING = 'backend.core.serialization';

/** A stack that stops above a path, such as at `backend`, may hold it. */
const overlaps = (path: string, cause: string): boolean =>
  `${path}.`.startsWith(`${cause}.`) || `${cause}.`.startsWith(`${path}.`);

function stackChanges({ pair }: Case): Entry[] | null {
  const stacks = known(onBothSides(pair, detailedStack));
  if (!stacks || stacks.reference.isEstimate || stacks.candidate.isEstimate) return null;
  const paths = new Set([
    ...Object.keys(stacks.reference.causes),
    ...Object.keys(stacks.candidate.causes),
  ]);
  return [...paths].map((path) => ({
    path,
    cpi: (stacks.candidate.causes[path] ?? 0) - (stacks.reference.causes[path] ?? 0),
  }));
}

/** What is still unexplained of one benchmark's gap, so that no two signals take the same CPI. */
export class Ledger {
  private readonly entries: Entry[] | null;
  private slower: number;
  private faster: number;

  constructor(private readonly benchmark: Case) {
    this.entries = stackChanges(benchmark);
    this.slower = Math.max(0, benchmark.gap);
    this.faster = Math.max(0, -benchmark.gap);
  }

  /** The part of a reach that shows in these causes; without a stack, all of it. */
  visible(reach: number, causes: string[]): number {
    if (!this.entries) return reach;
    const moved = Math.sign(reach) * sum(this.under(causes).map(({ cpi }) => cpi));
    return Math.sign(reach) * Math.min(Math.abs(reach), Math.max(0, moved));
  }

  /** Two errors that cancel are each larger than the gap that they leave. */
  allowCancelling(slower: number, faster: number): void {
    const hidden = Math.max(
      0,
      this.benchmark.gap >= 0
        ? Math.min(faster, slower - this.benchmark.gap)
        : Math.min(slower, faster + this.benchmark.gap),
    );
    this.slower += hidden;
    this.faster += hidden;
  }

  /** What a signal could still take, in these causes or, with null, anywhere. */
  offer(reach: number, causes: string[] | null): number {
    const wanted = Math.abs(causes ? this.visible(reach, causes) : reach);
    return Math.sign(reach) * Math.min(wanted, reach > 0 ? this.slower : this.faster);
  }

  take(reach: number, causes: string[] | null): number {
    const taken = this.offer(reach, causes);
    if (taken > 0) this.slower -= taken;
    else this.faster += taken;
    const alike = (causes ? this.under(causes) : (this.entries ?? [])).filter(
      ({ cpi }) => cpi * taken > 0,
    );
    const kept = Math.max(0, 1 - taken / sum(alike.map(({ cpi }) => cpi)));
    for (const entry of alike) entry.cpi *= kept;
    return taken;
  }

  private under(causes: string[]): Entry[] {
    return (
      this.entries?.filter(
        ({ path }) => path === DRAINING || causes.some((cause) => overlaps(path, cause)),
      ) ?? []
    );
  }
}
