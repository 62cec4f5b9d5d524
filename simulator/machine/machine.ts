import { EXTENSIONS, parseIsa, type Xlen } from '../isa/isa.ts';
import { BareMetal } from './bare-metal.ts';
import type { Program } from './elf.ts';
import { step } from './execute/step.ts';
import { executeSystem } from './execute/system.ts';
import type { Executed, Step } from './executed.ts';
import { Hart } from './hart.ts';
import { Process, type ProcessInputs } from './linux/process.ts';
import type { Platform } from './platform.ts';
import { SEMIHOSTING_SYMBOL } from './semihosting.ts';
import { Translator } from './translation/translator.ts';

export interface MachineOptions extends ProcessInputs {
  platform: Platform;
  /** Limits the extensions, of which there are otherwise all. The word size is the program's. */
  isa?: string;
  onConsole(byte: number): void;
}

/** Whether a program brings its own way of stopping, and so needs no operating system. */
const isFreestanding = ({ symbols }: Program) =>
  symbols.has('tohost') ||
  symbols.has(SEMIHOSTING_SYMBOL) ||
  (symbols.has('__console') && symbols.has('__exit'));

/** A RISC-V hart with its memory and platform. It knows what a program does, but not when. */
export class Machine {
  readonly hart: Hart;
  readonly xlen: Xlen;
  readonly translator: Translator;

  constructor(program: Program, options: MachineOptions) {
    const { platform, onConsole } = options;
    const extensions = options.isa ? parseIsa(options.isa).extensions : new Set(EXTENSIONS);
    const isProcess = platform.kind === 'linux' && !isFreestanding(program);
    this.xlen = program.xlen;
    this.hart = new Hart(program, { xlen: program.xlen, extensions }, (hart) =>
      isProcess
        ? new Process(hart, options, onConsole)
        : new BareMetal(hart, platform, options, onConsole),
    );
    this.translator = new Translator(this.hart);
    for (const number of Object.keys(platform.csrs)) {
      this.hart.control.storage.set(Number(number), 0n);
    }
  }

  /** Describes the last step. It may be another record after the next. */
  get executed(): Executed {
    return this.hart.executed;
  }

  /** The low 32 bits, signed. */
  get pc(): number {
    return this.hart.pc;
  }

  get pcHigh(): number {
    return this.hart.pcHigh;
  }

  /** Instructions retired on the true path. */
  get instret(): number {
    return this.hart.onWrongPath ? this.hart.journal.instret : this.hart.instret;
  }

  get exitCode(): number {
    return this.hart.exitCode ?? 0;
  }

  /** Executes one instruction and describes it in `executed`. */
  step(): Step {
    return step(this.hart);
  }

  /** Executes the instruction that answered `Step.NeedsCycle`. */
  completeAt(cycle: number): Step {
    return executeSystem(this.hart, this.hart.executed.op, cycle);
  }

  /**
   * Retires this many instructions, or stops early with `Exited` or `NeedsCycle`. Only then does
   * `executed` describe the last one.
   */
  run(maxInstructions: number): Step {
    return this.translator.run(this.hart.instret + maxInstructions);
  }

  /** Goes on from `pc` down a wrong path, whose every effect `rollback` undoes. */
  speculate(pc: number): void {
    const { hart } = this;
    if (!hart.onWrongPath) hart.journal.begin(hart);
    hart.onWrongPath = true;
    hart.pc = pc & ~1;
  }

  /** Returns to where the true path was left. */
  rollback(): void {
    const { hart } = this;
    if (hart.onWrongPath) hart.journal.undo(hart);
    hart.onWrongPath = false;
  }

  /**
   * Writes the physical addresses of the page-table entries for a page that `executed` named, root
   * first, and returns how many there are.
   */
  pageWalk(page: number, into: Int32Array): number {
    return this.hart.mmu.walker.entriesOf(page, into);
  }

  /** The encoding at a PC, or 0 if none can be fetched there. */
  peek(pc: number): number {
    return this.hart.mmu.peek(pc | 0);
  }
}
