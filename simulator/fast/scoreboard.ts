import { later } from '../components/time.ts';
import { Unit, type UnitTable } from '../components/units.ts';
import { Registers } from '../isa/kinds.ts';
import { firstFalseDependence } from '../parameters/derived.ts';
import type { Parameters } from '../parameters/schema.ts';
import type { Operation } from './operations.ts';

/** The last instruction to write a register. That of x0 stays in the past. */
export class Writer {
  issuedAt = 0;
  doneAt = 0;
  unit = Unit.Alu;
  /** In an in-order core: the slot cause of waiting for it. */
  cause = 0;

  constructor(readonly register: number) {}

  replace(unit: Unit, issuedAt: number, doneAt: number): void {
    this.issuedAt = issuedAt;
    this.doneAt = doneAt;
    this.unit = unit;
  }
}

export class Scoreboard {
  /** From this register on, a writer waits for the old value. */
  readonly firstFalse: number;
  /** The class that issues without its second operand: stores, if they are split. */
  readonly split: Unit;
  private readonly writers = Array.from({ length: Registers.Count }, (_, at) => new Writer(at));
  /** With no delays and no false dependences, an operand is ready when its writer is done. */
  private readonly isPlain: boolean;
  /** A user issues at least so many cycles after its producer, whatever the delay between them. */
  private readonly gap: number;

  constructor(
    p: Parameters,
    private readonly table: UnitTable,
  ) {
    const isInOrder = p['core.issueOrder'] === 'in-order';
    this.firstFalse = firstFalseDependence(p);
    this.isPlain = !table.hasDelays && this.firstFalse >= Registers.Count;
    this.split = p['lsu.splitStores'] && !isInOrder ? Unit.Store : Unit.Count;
    this.gap = isInOrder ? 0 : 1;
  }

  of(register: number): Writer {
    return this.writers[register];
  }

  /** When a unit can use a result. */
  readyAt(writer: Writer, user: Unit): number {
    if (this.table.hasDelays === false || writer.register === 0) return writer.doneAt;
    return later(writer.doneAt + this.table.delay(writer.unit, user), writer.issuedAt + this.gap);
  }

  /** When all the operands of a renamed instruction are ready. */
  operandsAt(operation: Operation): number {
    if (this.isPlain === false) return this.delayedOperandsAt(operation);
    return Math.max(operation.first.doneAt, operation.second.doneAt, operation.third.doneAt);
  }

  private delayedOperandsAt({ units: { unit }, first, second, third, result }: Operation): number {
    const oldValueAt = result.register >= this.firstFalse ? this.readyAt(result, unit) : 0;
    return later(
      later(this.readyAt(first, unit), this.readyAt(second, unit)),
      later(this.readyAt(third, unit), oldValueAt),
    );
  }
}
