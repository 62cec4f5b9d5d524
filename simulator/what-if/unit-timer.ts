import { UNITS } from '../../analysis/vocabulary/counters.ts';
import { Unit, type UnitTable } from '../components/units.ts';
import type { Parameters } from '../parameters/schema.ts';
import { Cause } from './causes.ts';
import type { Events } from './events.ts';
import { Holders, Slots } from './resources.ts';
import type { Timeline } from './timeline.ts';

/** Hands out the functional units, and times the work that they do. */
export class UnitTimer {
  private readonly events: Events;
  private readonly table: UnitTable;
  private readonly shares: Map<number, number>;
  private readonly shortestDivision: number;
  /** By `Unit`: whose latency it takes. */
  private readonly causes = Uint8Array.from(UNITS, (_, unit) => unit);
  private readonly ports: Slots[];
  /** For the classes of unit that are not pipelined. */
  private readonly pools: (Holders | null)[];

  constructor({ events, table, graph, core }: Timeline, p: Parameters) {
    const { counts, isPipelined, latencies } = table;
    this.events = events;
    this.table = table;
    this.shares = graph.shares;
    this.shortestDivision = p['units.div.minLatency'];
    this.causes[Unit.Store] = Cause.Stores;
    if (p['units.branch.latency'] === 0) this.causes[Unit.Branch] = Cause.Alu;
    // Out of order, a younger instruction uses the gaps that older ones leave in a divider.
    const fillsGaps = (unit: Unit): boolean =>
      !core.isInOrder && !isPipelined[unit] && (unit !== Unit.Div || graph.shares.size === 0);
    this.ports = Array.from(counts, (count, unit) =>
      fillsGaps(unit)
        ? new Slots(events, count, latencies[unit], this.causes[unit])
        : new Slots(events, count, 1, Cause.Units),
    );
    this.pools = isPipelined.map((is, unit) =>
      is || fillsGaps(unit) ? null : new Holders(events, counts[unit]),
    );
  }

  /** Finishes the event that is being built as soon as a unit is free. */
  issue(unit: Unit): number {
    const shared = this.table.sharesWith[unit];
    const pool = this.pools[shared];
    if (pool !== null) this.events.await(pool.first, 0, Cause.Units);
    return this.ports[shared].book();
  }

  /** Returns the result of an instruction that is no load. */
  work(index: number, unit: Unit, issue: number): number {
    const result = this.events.after(issue, this.latencyOf(index, unit), this.causes[unit]);
    this.pools[this.table.sharesWith[unit]]?.holdUntil(result);
    return result;
  }

  /** A division of a wrong path takes a unit at the event that is being built. */
  waste(unit: Unit): void {
    const { events } = this;
    const pool = this.pools[unit];
    if (pool === null) this.ports[unit].book();
    else {
      pool.holdUntil(events.after(events.finish(), this.table.latencies[unit], this.causes[unit]));
    }
  }

  private latencyOf(index: number, unit: Unit): number {
    const latency = this.table.latencies[unit];
    if (unit !== Unit.Div) return latency;
    const share = this.shares.get(index) ?? 1;
    return this.shortestDivision + Math.round((latency - this.shortestDivision) * share);
  }
}
