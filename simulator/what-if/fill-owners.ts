import type { Fills, Trace } from '../../analysis/vocabulary/tables.ts';
import { PAGE_SHIFT } from '../components/memory/cache.ts';
import { Source } from '../components/memory/level.ts';
import { NONE } from '../components/sentinels.ts';
import { Kind } from '../isa/kinds.ts';
import { lastUpTo } from './fill-index.ts';

/** Finds the committed instruction whose access set off a fill, which a trace gives by cycle. */
export class FillOwners {
  /** The loads and stores at each address at which a fill was set off. */
  private readonly accessors = new Map<number, number[]>();

  /** `rows` has the row of each committed instruction. */
  constructor(
    private readonly trace: Trace,
    private readonly rows: number[],
    private readonly kinds: Uint8Array,
    private readonly fills: Fills,
  ) {
    for (const address of fills.access_address) this.accessors.set(address | 0, []);
    for (let index = 0; index < rows.length; index++) {
      if (kinds[index] >= Kind.Load) {
        this.accessors.get(trace.address[rows[index]] | 0)?.push(index);
      }
    }
  }

  /** `NONE` where a wrong path made the access. */
  ownerOf(fill: number): number {
    const access = this.fills.access[fill];
    const address = this.fills.access_address[fill] | 0;
    const cycle = this.fills.access_cycle[fill];
    if (access === Source.Fetch) return this.fetcherOf(address, cycle);
    return this.accessorOf(this.accessors.get(address) ?? [], access === Source.Load, cycle);
  }

  /** The last instruction that was fetched by a cycle. */
  fetchedBy(cycle: number): number {
    return lastUpTo(this.rows.length, (index) => this.trace.fetch[this.rows[index]], cycle);
  }

  private fetcherOf(address: number, cycle: number): number {
    const index = this.fetchedBy(cycle - 1) + 1;
    if (index === this.rows.length) return NONE;
    return (this.trace.pc[this.rows[index]] ^ address) >>> PAGE_SHIFT === 0 ? index : NONE;
  }

  /** Among the accesses to one address: the load that issued in a cycle, or the last store by then. */
  private accessorOf(candidates: number[], isLoad: boolean, cycle: number): number {
    const { trace, rows } = this;
    const dispatchOf = (at: number): number => trace.dispatch[rows[candidates[at]]];
    for (let at = lastUpTo(candidates.length, dispatchOf, cycle); at >= 0; at--) {
      const index = candidates[at];
      const issue = trace.issue[rows[index]];
      if (isLoad && trace.end[rows[index]] < cycle) break;
      if (isLoad !== (this.kinds[index] === Kind.Load)) continue;
      if (isLoad ? issue === cycle : issue <= cycle) return index;
    }
    return NONE;
  }
}
