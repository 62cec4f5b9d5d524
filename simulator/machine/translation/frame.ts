import { Registers } from '../../isa/kinds.ts';
import { Flag } from '../float/format.ts';
import { Reserved } from '../memory.ts';
import { type Code, get, i32, i64, returns, set, Type, tee, when } from './wasm.ts';

/** What translated code shares with the interpreter: byte offsets from `Reserved.Scratch`. */
export const enum Shared {
  /** The registers come first. */
  Pc = 512,
  Fcsr = 516,
}

/** The routines of every module. Its traces follow. */
export const enum Helper {
  Dispatch,
  MultiplyHigh,
  RoundToOdd,
  FusedMultiplyAdd,
  Count,
}

/** The parameter and locals of a trace. */
export const enum Local {
  /** Instructions that may still run. */
  Budget,
  Word,
  Entry,
  Single,
  Double,
  Wide,
  FirstRegister,
}

export const LOCALS: [number, Type][] = [
  [2, Type.I32],
  [1, Type.F32],
  [1, Type.F64],
  [1 + Registers.Count, Type.I64],
];

const ORIGIN = i32.constant(0);
/** The rounding mode and the inexact flag in `fcsr`. */
const MODE_AND_INEXACT = 0xe1;

export const readShared = (offset: Shared): Code => i32.load(Reserved.Scratch + offset, ORIGIN);

/** Returns to the interpreter at a PC, with what is left of the budget. */
export const leave = (pc: Code, budget: Code): Code => [
  i32.store(Reserved.Scratch + Shared.Pc, ORIGIN, pc),
  returns(budget),
];

/**
 * The state of translating one trace. A register is written through to memory, so that leaving saves
 * nothing, and is read from memory only once. Reads come before writes.
 */
export class Frame {
  /** The instruction in hand, and how many of the trace lie before it. */
  pc = 0;
  done = 0;
  private readonly held = new Set<number>();
  private loads: Code[] = [];
  private hasCheckedRounding = false;

  constructor(readonly isRv32: boolean) {}

  read(register: number): Code {
    if (register === 0) return i64.constant(0);
    if (!this.held.has(register)) {
      this.held.add(register);
      this.loads.push(
        set(Local.FirstRegister + register, i64.load[8](Reserved.Scratch + 8 * register, ORIGIN)),
      );
    }
    return get(Local.FirstRegister + register);
  }

  write(register: number, value: Code): Code {
    if (register === 0) return set(Local.Wide, value);
    this.held.add(register);
    return i64.store[8](
      Reserved.Scratch + 8 * register,
      ORIGIN,
      tee(Local.FirstRegister + register, value),
    );
  }

  /** An instruction's code, after the loads of the registers that it is the first to read. */
  withLoads(code: Code): Code {
    const { loads } = this;
    this.loads = [];
    return [loads, code];
  }

  budgetAfter(instructions: number): Code {
    return i32.sub(get(Local.Budget), i32.constant(instructions));
  }

  /** Hands the instruction in hand to the interpreter, on a condition. It must have changed nothing yet. */
  giveUpIf(condition: Code): Code {
    return when(condition, leave(i32.constant(this.pc), this.budgetAfter(this.done)));
  }

  giveUpUnless(condition: Code): Code {
    return this.giveUpIf(i32.eqz(condition));
  }

  /** With rounding to nearest and the inexact flag already up, no rounding need be noticed. */
  checkRounding(): Code {
    if (this.hasCheckedRounding) return [];
    this.hasCheckedRounding = true;
    return this.giveUpIf(
      i32.ne(
        i32.and(readShared(Shared.Fcsr), i32.constant(MODE_AND_INEXACT)),
        i32.constant(Flag.Inexact),
      ),
    );
  }

  writeFcsr(value: Code): Code {
    this.hasCheckedRounding = false;
    return i32.store(Reserved.Scratch + Shared.Fcsr, ORIGIN, value);
  }
}
