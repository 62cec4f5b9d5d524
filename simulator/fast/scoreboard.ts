import { Unit, type UnitTable } from '../components/units.ts';
import { Registers } from '../isa/kinds.ts';
import { firstFalseDependence } from '../parameters/derived.ts';
import type { Parameters } from '../parameters/schema.ts';

/** The last instruction to write a register. That of x0 stays in the past. */
class Writer {
  issuedAt = 0;
  doneAt = 0;
  unit = Unit.Alu;
  /** In an in-order core: the slot cause of waiting for it. */
  cause = 0;
}

export class Scoreboard {
  /** From this register on, a writer waits for the old value. */
  readonly firstFalse: number;
  private readonly writers = Array.from({ length: Registers.Count }, () => new Writer());
  /** Null where no pair of units has a delay, which saves looking. */
  private readonly delays: Int32Array | null;

  /** A user issues at least `gap` cycles after its producer, whatever the delay between them. */
  constructor(
    p: Parameters,
    table: UnitTable,
    private readonly gap: number,
  ) {
    this.firstFalse = firstFalseDependence(p);
    this.delays = table.delays.some((delay) => delay !== 0) ? table.delays : null;
  }

  of(register: number): Writer {
    return this.writers[register];
  }

  /** When a unit can use a register. */
  readyAt(register: number, user: Unit): number {
    const writer = this.writers[register];
    if (this.delays === null || register === 0) return writer.doneAt;
    return Math.max(
      writer.doneAt + this.delays[writer.unit * Unit.Count + user],
      writer.issuedAt + this.gap,
    );
  }

  write(register: number, unit: Unit, issuedAt: number, doneAt: number): void {
    const writer = this.writers[register];
    writer.issuedAt = issuedAt;
    writer.doneAt = doneAt;
    writer.unit = unit;
  }
}
