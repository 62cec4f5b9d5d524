import type { Counts, Tally } from '../recording/counts.ts';
import { UNIT_COUNTERS, UNIT_STALLS, Unit, type UnitTable } from './units.ts';

/** The parameters of one class of unit, and what its instructions have added to the counters. */
export class UnitClass implements Tally {
  /** The class whose units it issues to, and how many those are. */
  readonly shared: Unit;
  readonly size: number;
  readonly latency: number;
  /** Whether it takes a new instruction every cycle, and they all take `latency`. */
  readonly isPlain: boolean;
  readonly isPipelined: boolean;
  readonly isBlocking: boolean;
  /** The slot cause of a stall behind it. */
  readonly stall: number;
  private instructions = 0;
  private cycles = 0;
  private operandCycles = 0;
  private waitCycles = 0;

  constructor(
    readonly unit: Unit,
    table: UnitTable,
    private readonly counters: Float64Array,
  ) {
    this.shared = table.sharesWith[unit];
    this.size = table.counts[this.shared];
    this.latency = table.latencies[unit];
    this.isPipelined = table.isPipelined[this.shared];
    this.isPlain = this.isPipelined && unit < Unit.Load && table.isSteady(unit);
    this.isBlocking = table.isBlocking[unit === Unit.Branch ? Unit.Alu : unit];
    this.stall = UNIT_STALLS[unit];
  }

  /** An instruction has waited for its operands, then for a unit, and then for its result. */
  count(operandCycles: number, waitCycles: number, latency: number): void {
    this.instructions++;
    this.operandCycles += operandCycles;
    this.waitCycles += waitCycles;
    this.cycles += latency;
  }

  flush(): void {
    const { counters } = this;
    const first = UNIT_COUNTERS[this.unit];
    counters[first] += this.instructions;
    counters[first + 1] += this.cycles;
    counters[first + 2] += this.operandCycles;
    counters[first + 3] += this.waitCycles;
    this.instructions = this.cycles = this.operandCycles = this.waitCycles = 0;
  }
}

/** By `Unit`. */
export function unitClasses(table: UnitTable, counts: Counts): UnitClass[] {
  return Array.from({ length: Unit.Count }, (_, unit) =>
    counts.include(new UnitClass(unit, table, counts.counters)),
  );
}
