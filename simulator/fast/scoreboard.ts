import { Unit, type UnitTable } from '../components/units.ts';
import { Registers } from '../isa/kinds.ts';
import type { Executed } from '../machine/executed.ts';
import type { Parameters } from '../parameters/schema.ts';
import type { Timing } from './timing.ts';

const FIRST_FALSE_DEPENDENCE = { none: Registers.Count, float: Registers.FirstFloat, all: 1 };

/** For each register, the times of its last writer. Those of x0 stay in the past. */
export class Scoreboard {
  readonly issuedAt = new Int32Array(Registers.Count);
  readonly doneAt = new Int32Array(Registers.Count);
  /** From this register on, a writer waits for the old value. */
  readonly firstFalse: number;
  private readonly writers = new Uint8Array(Registers.Count);
  /** Null where no pair of units has a delay, which saves looking. */
  private readonly delays: Int32Array | null;

  /** A user issues at least `gap` cycles after its producer, whatever the delay between them. */
  constructor(
    p: Parameters,
    units: UnitTable,
    private readonly gap: number,
  ) {
    this.firstFalse = FIRST_FALSE_DEPENDENCE[p['core.falseDependence']];
    this.delays = units.delays.some((delay) => delay !== 0) ? units.delays : null;
  }

  /** When a unit can use a register. */
  readyAt(register: number, user: Unit): number {
    const { delays } = this;
    if (delays === null || register === 0) return this.doneAt[register];
    const delay = delays[this.writers[register] * Unit.Count + user];
    return Math.max(this.doneAt[register] + delay, this.issuedAt[register] + this.gap);
  }

  write({ rd }: Executed, unit: Unit, timing: Timing): void {
    this.issuedAt[rd] = timing.issuedAt;
    this.doneAt[rd] = timing.doneAt;
    this.writers[rd] = unit;
  }
}
