import { Kind } from '../../isa/kinds.ts';
import { counter, type Tally } from '../../recording/counts.ts';

const COMMITTED = counter('branch.committed');
const CONDITIONAL = counter('branch.conditional');
const TAKEN = counter('branch.taken');
const MISPREDICTS = counter('branch.mispredicts');
const DIRECTION_MISPREDICTS = counter('branch.directionMispredicts');
const INDIRECT_MISPREDICTS = counter('branch.indirectMispredicts');
const RETURN_MISPREDICTS = counter('branch.returnMispredicts');
const BTB_MISSES = counter('branch.btbMisses');
const DECODE_REDIRECTS = counter('branch.decodeRedirects');

/** Counts the branches and jumps of the true path. */
export class BranchCounts implements Tally {
  private committed = 0;
  private conditional = 0;
  private taken = 0;

  constructor(
    private readonly counters: Float64Array,
    private readonly countsRedirects: boolean,
  ) {}

  branch(kind: Kind, isTaken: boolean, isInBtb: boolean): void {
    this.committed++;
    if (kind === Kind.Branch) this.conditional++;
    if (isTaken === false) return;
    this.taken++;
    if (isInBtb === false) this.counters[BTB_MISSES]++;
  }

  decodeRedirect(): void {
    this.counters[DECODE_REDIRECTS]++;
    if (this.countsRedirects) this.counters[MISPREDICTS]++;
  }

  mispredict(kind: Kind, isReturn: boolean): void {
    const { counters } = this;
    counters[MISPREDICTS]++;
    if (kind === Kind.Branch) counters[DIRECTION_MISPREDICTS]++;
    else counters[isReturn ? RETURN_MISPREDICTS : INDIRECT_MISPREDICTS]++;
  }

  flush(): void {
    const { counters } = this;
    counters[COMMITTED] += this.committed;
    counters[CONDITIONAL] += this.conditional;
    counters[TAKEN] += this.taken;
    this.committed = this.conditional = this.taken = 0;
  }
}
