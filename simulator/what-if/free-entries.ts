import { Unit } from '../components/units.ts';
import { Registers } from '../isa/kinds.ts';
import type { Parameters } from '../parameters/schema.ts';
import type { Statement } from './statements.ts';

const enum Queue {
  Rob,
  Issue,
  Loads,
  Stores,
  Integers,
  Floats,
}

/** The room in each queue of an out-of-order window, over a short span of cycles. */
export class FreeEntries {
  // By `Queue`.
  private readonly sizes: Int32Array;
  private readonly free: Int32Array;
  private readonly issueQueueHold: number;
  /** By cycle of the span: the entries of the issue queue that become free. */
  private leaving = new Int32Array(0);
  private start = 0;
  private end = 0;

  constructor(p: Parameters) {
    this.sizes = Int32Array.of(
      p['core.robSize'],
      p['core.issueQueueSize'],
      p['core.loadQueueSize'],
      p['core.storeQueueSize'],
      p['core.intRegisters'] - Registers.Architectural,
      p['core.floatRegisters'] - Registers.Architectural,
    );
    this.free = this.sizes.slice();
    this.issueQueueHold = p['core.issueQueueHold'];
  }

  /** Empties the window, and begins a span. */
  reset(start: number, end: number): void {
    const cycles = Math.max(0, end - start);
    this.start = start;
    this.end = end;
    if (this.leaving.length < cycles) this.leaving = new Int32Array(2 * cycles);
    this.leaving.fill(0, 0, cycles);
    this.free.set(this.sizes);
  }

  fit({ unit, rd }: Statement): boolean {
    const { free } = this;
    if (free[Queue.Rob] <= 0 || free[Queue.Issue] <= 0) return false;
    if (unit === Unit.Store) return free[Queue.Stores] > 0;
    if (unit === Unit.Load && free[Queue.Loads] <= 0) return false;
    return rd === 0 || free[rd < Registers.FirstFloat ? Queue.Integers : Queue.Floats] > 0;
  }

  take(statement: Statement, now: number, issuedAt: number): void {
    const leavesAt = issuedAt + this.issueQueueHold;
    this.count(statement, -1);
    if (leavesAt <= now) return;
    this.free[Queue.Issue]--;
    if (leavesAt < this.end) this.leaving[leavesAt - this.start]++;
  }

  /** Frees the entries of the issue queue that are left in this cycle. */
  issue(now: number): void {
    this.free[Queue.Issue] += this.leaving[now - this.start];
  }

  commit(statement: Statement): void {
    this.count(statement, 1);
  }

  private count({ unit, rd }: Statement, change: number): void {
    const { free } = this;
    free[Queue.Rob] += change;
    if (unit >= Unit.Load) free[unit === Unit.Load ? Queue.Loads : Queue.Stores] += change;
    if (rd !== 0) free[rd < Registers.FirstFloat ? Queue.Integers : Queue.Floats] += change;
  }
}
