import type { Isa } from '../isa/isa.ts';
import { Registers } from '../isa/kinds.ts';
import { DecodeCache, Site } from './decode-cache.ts';
import type { Program } from './elf.ts';
import type { Environment } from './environment.ts';
import { Step } from './executed.ts';
import { Journal } from './journal.ts';
import { Memory } from './memory.ts';
import { Mmu } from './mmu.ts';
import { ControlState } from './privileged.ts';

export const NO_RESERVATION = -1;

/**
 * The state of one hardware thread. A register is two signed 32-bit halves, the low one first. An
 * RV32 hart keeps the sign in the high half, so that it can share RV64's operations.
 */
export class Hart {
  readonly halves = new Int32Array(2 * Registers.Count);
  /** The same registers, for floating point and for operations too rare to spare a BigInt. */
  readonly doubles = new Float64Array(this.halves.buffer);
  readonly singles = new Float32Array(this.halves.buffer);
  readonly wide = new BigInt64Array(this.halves.buffer);
  pc = 0;
  pcHigh = 0;
  /** Clears the high half of an address on RV32. */
  readonly highMask: number;
  instret = 0;
  floatFlags = 0;
  roundingMode = 0;
  /** The physical address that `lr` reserved. */
  reservation = NO_RESERVATION;
  onWrongPath = false;
  /** Null while the program runs. */
  exitCode: number | null = null;
  /** Traps taken since an instruction last retired, and `instret` at that time. */
  trapsInARow = 0;
  lastTrapAt = -1;

  /** The instruction in hand. */
  executed = new Site();
  readonly control = new ControlState();
  readonly memory = new Memory();
  readonly journal = new Journal();
  readonly code: DecodeCache;
  readonly mmu: Mmu;
  readonly environment: Environment;
  private readonly copy = new Site();

  constructor(
    readonly program: Program,
    readonly isa: Isa,
    environmentOf: (hart: Hart) => Environment,
  ) {
    this.highMask = isa.xlen === 64 ? -1 : 0;
    this.code = new DecodeCache(program);
    this.mmu = new Mmu(this);
    for (const { address, bytes } of program.segments) this.memory.write(address, bytes);
    this.jumpTo(BigInt(program.entry));
    this.environment = environmentOf(this);
  }

  set(register: number, low: number, high: number): void {
    if (register === 0) return;
    this.halves[2 * register] = low;
    this.halves[2 * register + 1] =
      this.highMask === 0 && register < Registers.FirstFloat ? low >> 31 : high;
  }

  unsigned(register: number): bigint {
    return BigInt.asUintN(this.isa.xlen, this.wide[register]);
  }

  setWide(register: number, value: bigint): void {
    if (register !== 0) this.wide[register] = BigInt.asIntN(this.isa.xlen, value);
  }

  get widePc(): bigint {
    return (BigInt(this.pcHigh >>> 0) << 32n) | BigInt(this.pc >>> 0);
  }

  jumpTo(target: bigint): void {
    this.setPcHigh(Number(BigInt.asIntN(32, target >> 32n)) & this.highMask);
    this.pc = Number(BigInt.asIntN(32, target)) | 0;
    this.exceptional().nextPc = this.pc;
  }

  /** Replaces `executed` with a copy, in which this execution can differ from all others. */
  exceptional(): Site {
    this.executed = Object.assign(this.copy, this.executed);
    return this.executed;
  }

  /** Decoded instructions are found by the low half of their address alone. */
  setPcHigh(high: number): void {
    if (high !== this.pcHigh) this.code.flush();
    this.pcHigh = high;
  }

  /** Ends the instruction that `executed` describes. */
  retire(): Step {
    this.pc = this.executed.nextPc;
    this.instret++;
    return this.exitCode === null ? Step.Done : Step.Exited;
  }

  /** How a step ends whose instruction raised an exception. */
  get afterTrap(): Step {
    return this.onWrongPath ? Step.Blocked : Step.Done;
  }

  /** To be called when addresses may have come to mean something else. */
  flushTranslations(): void {
    this.mmu.flush();
    this.code.flush();
  }
}
