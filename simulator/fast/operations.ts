import type { UnitClass } from '../components/unit-class.ts';
import { UNIT_OF } from '../components/units.ts';
import { Executed } from '../machine/executed.ts';
import { ProfileRow, type Profiler } from '../recording/profiler.ts';
import type { Fifo } from './fifo.ts';
import type { Parts } from './parts.ts';
import type { Writer } from './scoreboard.ts';

const enum Slots {
  Count = 1 << 14,
  Mask = Count - 1,
}

/** The parts of the core that one instruction uses, which are the same each time that it runs. */
export class Operation {
  readonly pc: number;
  readonly encoding: number;
  readonly units: UnitClass;
  /** The writers of what it needs in order to issue, and of its result. For none, that of x0. */
  readonly first: Writer;
  readonly second: Writer;
  readonly third: Writer;
  readonly result: Writer;
  /** The physical registers, of which it takes one if it has a result. */
  readonly registers: Fifo;

  constructor(
    { encoding, kind, rd, rs1, rs2, rs3 }: Executed,
    { classes, scoreboard, window }: Parts,
    readonly row: ProfileRow,
  ) {
    this.pc = row.pc;
    this.encoding = encoding;
    this.units = classes[UNIT_OF[kind]];
    this.first = scoreboard.of(rs1);
    this.second = scoreboard.of(this.units.unit === scoreboard.split ? 0 : rs2);
    this.third = scoreboard.of(rs3);
    this.result = scoreboard.of(rd);
    this.registers = window.registersOf(rd);
  }
}

/** Keeps operations, direct-mapped by PC. */
export class Operations {
  private readonly slots: Operation[];

  constructor(
    private readonly parts: Parts,
    private readonly profiler: Profiler | null,
  ) {
    // No instruction is at an odd address.
    this.slots = new Array(Slots.Count).fill(
      new Operation(new Executed(), parts, new ProfileRow(1, 0)),
    );
  }

  of(instruction: Executed): Operation {
    const { pc } = instruction;
    const operation = this.slots[(pc >> 1) & Slots.Mask];
    const isKnown = operation.pc === pc && operation.encoding === instruction.encoding;
    return isKnown ? operation : this.add(instruction);
  }

  private add(instruction: Executed): Operation {
    const { pc, encoding } = instruction;
    const row = this.profiler?.rowOf(pc, encoding) ?? new ProfileRow(pc, encoding);
    const operation = new Operation(instruction, this.parts, row);
    this.slots[(pc >> 1) & Slots.Mask] = operation;
    return operation;
  }
}
