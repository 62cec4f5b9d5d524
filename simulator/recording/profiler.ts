import type { Profile } from '../../analysis/vocabulary/tables.ts';
import type { Listing } from './listing.ts';

const enum Column {
  Executions,
  Cycles,
  Mispredicts,
  Misses,
  Latency,
  Count,
}

const enum Recent {
  Count = 1 << 12,
  Mask = Count - 1,
}

export class ProfileRow {
  executions = 0;
  cycles = 0;
  mispredicts = 0;
  misses = 0;
  latency = 0;

  constructor(
    readonly pc: number,
    readonly encoding: number,
  ) {}
}

/** Totals for each PC that has committed, since the program's entry. */
export class Profiler {
  private readonly rows = new Map<number, ProfileRow>();
  /** A direct-mapped cache of `rows`. At first it has a row of no instruction, at an odd address. */
  private readonly recent: ProfileRow[] = new Array(Recent.Count).fill(new ProfileRow(1, 0));
  private lastPc = 1;
  private lastCommit = 0;

  constructor(private readonly listing: Listing) {}

  rowOf(pc: number, encoding: number): ProfileRow {
    const row = this.recent[(pc >> 1) & Recent.Mask];
    return row.pc === pc ? row : this.recall(pc, encoding);
  }

  commit(row: ProfileRow, now: number, latency: number): void {
    row.executions++;
    row.cycles += now - this.lastCommit;
    row.latency += latency;
    this.lastCommit = now;
    this.lastPc = row.pc;
  }

  /** The totals, with the cycles since the last commit charged to it. */
  snapshot(now: number): Float64Array {
    const last = this.rows.get(this.lastPc);
    if (last) last.cycles += now - this.lastCommit;
    this.lastCommit = now;
    const totals = new Float64Array(this.rows.size * Column.Count);
    let at = 0;
    for (const row of this.rows.values()) {
      totals[at + Column.Executions] = row.executions;
      totals[at + Column.Cycles] = row.cycles;
      totals[at + Column.Mispredicts] = row.mispredicts;
      totals[at + Column.Misses] = row.misses;
      totals[at + Column.Latency] = row.latency;
      at += Column.Count;
    }
    return totals;
  }

  between(before: Float64Array, after: Float64Array): Profile {
    const change = (index: number): number => (after[index] ?? 0) - (before[index] ?? 0);
    const rows = [...this.rows.values()]
      .map(({ pc, encoding }, index) => [pc, index * Column.Count, encoding])
      .filter(([, row]) => change(row + Column.Executions) > 0)
      .sort(([a], [b]) => (a >>> 0) - (b >>> 0));
    const column = (which: Column): Float64Array =>
      Float64Array.from(rows, ([, row]) => change(row + which));
    const { listing } = this;
    return {
      pc: Float64Array.from(rows, ([pc]) => listing.addressOf(pc)),
      text: rows.map(([pc, , encoding]) => listing.textAt(pc, encoding)),
      symbol: rows.map(([pc]) => listing.symbolAt(pc)),
      executions: column(Column.Executions),
      cycles: column(Column.Cycles),
      mispredicts: column(Column.Mispredicts),
      misses: column(Column.Misses),
      latency: column(Column.Latency),
    };
  }

  private recall(pc: number, encoding: number): ProfileRow {
    const row = this.rows.get(pc) ?? new ProfileRow(pc, encoding);
    this.rows.set(pc, row);
    this.recent[(pc >> 1) & Recent.Mask] = row;
    return row;
  }
}
