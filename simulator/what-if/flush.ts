import type { Trace } from '../../analysis/vocabulary/tables.ts';
import { NONE } from '../components/sentinels.ts';
import { Unit } from '../components/units.ts';
import { fetchToDispatch } from '../parameters/derived.ts';
import type { Parameters } from '../parameters/schema.ts';
import type { Statements } from './statements.ts';

/** A mispredicted branch or a load that passed its store, and the wrong path until the redirect. */
export interface Flush {
  /** The instruction whose result redirects fetch, and the last one that stays. */
  by: number;
  last: number;
  /** The wrong path as far as it was fetched: from `first` up to `end` in `WrongPaths`. */
  first: number;
  end: number;
  /**
   * With more time it would go round its own last loop again, or else on as from a committed
   * instruction. Both are `NONE` if it was stuck.
   */
  loopsAt: number;
  goesOnAt: number;
  /** Its divisions keep their units beyond the flush. Each issued so long before `by` was done. */
  divisions: { unit: Unit; lead: number }[];
}

/** A walk undoes what a wrong path has dispatched, and latencies decide how far that gets. */
export interface WrongPathModel {
  /** `fetchedAt` is the cycle in which the last instruction that stays was fetched. */
  dispatched(flush: Flush, fetchedAt: number, redirectAt: number): number;
  /** Whether only the redirect stopped the last one, and no full queue or dead end. */
  readonly wasCutShort: boolean;
}

/** The instructions that a trace fetched in vain, in columns like those of `Graph`. */
export class WrongPaths {
  readonly statements: number[] = [];
  readonly fetchGaps: number[] = [];
  private readonly depth: number;
  private readonly takenGap: number;

  constructor(
    private readonly trace: Trace,
    private readonly program: Statements,
    p: Parameters,
  ) {
    this.depth = fetchToDispatch(p);
    this.takenGap = 1 + p['branch.takenBubble'];
  }

  /** The cycles between two fetches where nothing stalls. */
  leastGap(before: number, row: number): number {
    const step = this.trace.pc[row] - this.trace.pc[before];
    return step === 2 || step === 4 ? 1 : this.takenGap;
  }

  /**
   * Reads the rows between two committed ones. `lastRuns` has, by statement, the last committed
   * instruction that ran it.
   */
  read(before: number, after: number, lastRuns: number[], by: number, last: number): Flush {
    const { fetch, dispatch, issue, complete, pc, text } = this.trace;
    const first = this.statements.length;
    const divisions: Flush['divisions'] = [];
    let row = before + 1;
    for (; row < after && fetch[row] >= 0; row++) {
      const statement = this.program.indexOf(pc[row], text[row]);
      const { unit } = this.program.all[statement];
      this.statements.push(statement);
      this.fetchGaps.push(this.gapBefore(row));
      if ((unit === Unit.Div || unit === Unit.FloatDiv) && issue[row] >= 0) {
        divisions.push({ unit, lead: complete[before] - issue[row] });
      }
    }
    const end = this.statements.length;
    const flush = { by, last, first, end, loopsAt: NONE, goesOnAt: NONE, divisions };
    // A front end that runs on is never empty.
    if (dispatch[row - 1] >= 0) return flush;
    const newest = this.statements[end - 1];
    let again = end - 2;
    while (again >= first && this.statements[again] !== newest) again--;
    if (again >= first) flush.loopsAt = again + 1;
    else flush.goesOnAt = (lastRuns[newest] ?? last) + 1;
    return flush;
  }

  /** A gap behind an instruction that waited to dispatch may be the back end's doing. */
  private gapBefore(row: number): number {
    const { fetch, dispatch, end } = this.trace;
    const gap = fetch[row] - fetch[row - 1];
    const leftAt = dispatch[row - 1] >= 0 ? dispatch[row - 1] : end[row];
    const hasWaited = leftAt > fetch[row - 1] + this.depth + 1;
    return hasWaited ? Math.min(gap, this.leastGap(row - 1, row)) : gap;
  }
}
