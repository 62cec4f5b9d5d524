import type { UnitClass } from '../components/unit-class.ts';
import { UNIT_OF, Unit } from '../components/units.ts';
import { Registers } from '../isa/kinds.ts';
import { Executed } from '../machine/executed.ts';
import type { Parameters } from '../parameters/schema.ts';
import { ProfileRow, type Profiler } from '../recording/profiler.ts';
import { Fifo } from './fifo.ts';
import type { Parts } from './parts.ts';
import type { Writer } from './scoreboard.ts';

const enum Slots {
  Count = 1 << 14,
  Mask = Count - 1,
}

/** The parts of the core that one instruction uses, which are the same each time that it runs. */
export interface Operation {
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
  readonly row: ProfileRow;
}

/** Keeps operations, direct-mapped by PC. */
export class Operations {
  private readonly slots: Operation[];
  private readonly splitsStores: boolean;
  private readonly noRegisters = new Fifo(1);

  constructor(
    p: Parameters,
    private readonly parts: Parts,
    private readonly profiler: Profiler | null,
  ) {
    this.splitsStores = p['lsu.splitStores'] && p['core.issueOrder'] === 'out-of-order';
    // No instruction is at an odd address.
    this.slots = new Array(Slots.Count).fill(this.describe(new Executed(), new ProfileRow(1, 0)));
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
    const operation = this.describe(instruction, row);
    this.slots[(pc >> 1) & Slots.Mask] = operation;
    return operation;
  }

  private describe({ encoding, kind, rd, rs1, rs2, rs3 }: Executed, row: ProfileRow): Operation {
    const { classes, scoreboard, window } = this.parts;
    const units = classes[UNIT_OF[kind]];
    const registers = rd < Registers.FirstFloat ? window.integerRegisters : window.floatRegisters;
    return {
      pc: row.pc,
      encoding,
      units,
      first: scoreboard.of(rs1),
      second: scoreboard.of(units.unit === Unit.Store && this.splitsStores ? 0 : rs2),
      third: scoreboard.of(rs3),
      result: scoreboard.of(rd),
      registers: rd === 0 ? this.noRegisters : registers,
      row,
    };
  }
}
