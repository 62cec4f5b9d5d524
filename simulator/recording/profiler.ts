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

const RECENT = 1 << 12;

/** Totals for each PC that has committed, since the program's entry. */
export class Profiler {
  private readonly rows = new Map<number, number>();
  /** A direct-mapped cache of `rows`. No instruction is at an odd address. */
  private readonly recentPcs = new Int32Array(RECENT).fill(1);
  private readonly recentRows = new Int32Array(RECENT);
  private readonly encodings: number[] = [];
  private totals = new Float64Array(256 * Column.Count);
  private lastCommit = 0;
  private lastRow = 0;

  constructor(private readonly listing: Listing) {}

  commit(pc: number, encoding: number, now: number, latency: number): void {
    const at = (pc >>> 1) & (RECENT - 1);
    if (this.recentPcs[at] !== pc) {
      this.recentPcs[at] = pc;
      this.recentRows[at] = this.rows.get(pc) ?? this.addRow(pc, encoding);
    }
    const row = this.recentRows[at];
    const { totals } = this;
    totals[row + Column.Executions]++;
    totals[row + Column.Cycles] += now - this.lastCommit;
    totals[row + Column.Latency] += latency;
    this.lastCommit = now;
    this.lastRow = row;
  }

  /** Of the instruction that committed last. */
  countMispredict(): void {
    this.totals[this.lastRow + Column.Mispredicts]++;
  }

  countMiss(): void {
    this.totals[this.lastRow + Column.Misses]++;
  }

  /** The totals, with the cycles since the last commit charged to it. */
  snapshot(now: number): Float64Array {
    this.totals[this.lastRow + Column.Cycles] += now - this.lastCommit;
    this.lastCommit = now;
    return this.totals.slice(0, this.rows.size * Column.Count);
  }

  between(before: Float64Array, after: Float64Array): Profile {
    const change = (index: number): number => (after[index] ?? 0) - (before[index] ?? 0);
    const rows = [...this.rows]
      .filter(([, row]) => change(row + Column.Executions) > 0)
      .sort(([a], [b]) => (a >>> 0) - (b >>> 0));
    const column = (which: Column): Float64Array =>
      Float64Array.from(rows, ([, row]) => change(row + which));
    const { listing } = this;
    return {
      pc: Float64Array.from(rows, ([pc]) => listing.addressOf(pc)),
      text: rows.map(([pc, row]) => listing.textAt(pc, this.encodings[row / Column.Count])),
      symbol: rows.map(([pc]) => listing.symbolAt(pc)),
      executions: column(Column.Executions),
      cycles: column(Column.Cycles),
      mispredicts: column(Column.Mispredicts),
      misses: column(Column.Misses),
      latency: column(Column.Latency),
    };
  }

  private addRow(pc: number, encoding: number): number {
    const row = this.rows.size * Column.Count;
    if (row === this.totals.length) {
      const grown = new Float64Array(2 * row);
      grown.set(this.totals);
      this.totals = grown;
    }
    this.rows.set(pc, row);
    this.encodings.push(encoding);
    return row;
  }
}
