import { detailedStack } from '../compare/stacks.ts';
import { sumBy } from '../compare/statistics.ts';
import { known, onBothSides } from '../vocabulary/sides.ts';
import { STACK_PATHS } from '../vocabulary/stack.ts';
import type { Case } from './case.ts';

/** While the pipeline empties, anything slow in it counts here. */
const DRAINING = 'backend.core.serialization';

/** A stack that stops above a path, such as at `backend`, may hold it. */
const overlaps = (path: string, cause: string): boolean =>
  `${path}.`.startsWith(`${cause}.`) || `${cause}.`.startsWith(`${path}.`);

const EVERYWHERE = STACK_PATHS.map((_, index) => index);
const indicesByCauses = new WeakMap<string[], number[]>();

function indicesOf(causes: string[] | null): number[] {
  if (!causes) return EVERYWHERE;
  const holds = (path: string): boolean =>
    path === DRAINING || causes.some((cause) => overlaps(path, cause));
  const indices =
    indicesByCauses.get(causes) ?? EVERYWHERE.filter((index) => holds(STACK_PATHS[index]));
  indicesByCauses.set(causes, indices);
  return indices;
}

function stackChanges({ pair }: Case): number[] | null {
  const stacks = known(onBothSides(pair, detailedStack));
  if (!stacks || stacks.reference.isEstimate || stacks.candidate.isEstimate) return null;
  return STACK_PATHS.map(
    (path) => (stacks.candidate.causes[path] ?? 0) - (stacks.reference.causes[path] ?? 0),
  );
}

/** What is still unexplained of one benchmark's gap, so that no two signals take the same CPI. */
export class Ledger {
  /** By `STACK_PATHS`; null without measured stacks. */
  private readonly changes: number[] | null;
  private slower: number;
  private faster: number;

  constructor(private readonly benchmark: Case) {
    this.changes = stackChanges(benchmark);
    this.slower = Math.max(0, benchmark.gap);
    this.faster = Math.max(0, -benchmark.gap);
  }

  /** The part of a reach that shows in these causes; without a stack, all of it. */
  visible(reach: number, causes: string[]): number {
    const { changes } = this;
    if (!changes) return reach;
    const moved = Math.sign(reach) * sumBy(indicesOf(causes), (index) => changes[index]);
    return Math.sign(reach) * Math.min(Math.abs(reach), Math.max(0, moved));
  }

  /** Two errors that cancel, of these sizes, are each larger than the gap that they leave. */
  allowCancelling(slower: number, faster: number): void {
    const { gap } = this.benchmark;
    const hidden = Math.max(0, Math.min(slower - Math.max(0, gap), faster + Math.min(0, gap)));
    this.slower += hidden;
    this.faster += hidden;
  }

  /** What a signal could still take, in these causes or, with null, anywhere. */
  offer(reach: number, causes: string[] | null): number {
    const left = reach > 0 ? this.slower : this.faster;
    return (
      left &&
      Math.sign(reach) * Math.min(left, Math.abs(causes ? this.visible(reach, causes) : reach))
    );
  }

  take(reach: number, causes: string[] | null): number {
    const { changes } = this;
    const taken = this.offer(reach, causes);
    if (taken > 0) this.slower -= taken;
    else this.faster += taken;
    if (!changes || taken === 0) return taken;
    const alike = indicesOf(causes).filter((index) => changes[index] * taken > 0);
    const kept = Math.max(0, 1 - taken / sumBy(alike, (index) => changes[index]));
    for (const index of alike) changes[index] *= kept;
    return taken;
  }
}
