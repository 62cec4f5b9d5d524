import { Trait } from '../isa/kinds.ts';
import type { Program } from '../machine/elf.ts';
import { Step } from '../machine/executed.ts';
import { Machine, type MachineOptions } from '../machine/machine.ts';
import { Page, Reserved } from '../machine/memory.ts';
import { Waymarks } from './waymarks.ts';

type Pages = Map<number, Uint8Array>;

/** Puts a machine back as it was. */
export type Bookmark = () => void;

/** Plays a program at one cycle an instruction, and can go back to where it has been. */
export class Player {
  readonly machine: Machine;
  readonly waymarks: Waymarks;
  /** Called before the program reads the cycle counter. */
  onReadCycle = (): void => {};
  onConsole = (_byte: number): void => {};
  /** Those of the bookmark that was last made or gone back to. The next shares the unchanged ones. */
  private pages: Pages = new Map();

  constructor(
    program: Program,
    { platform, isa, args, stdin, files }: Omit<MachineOptions, 'onConsole'>,
  ) {
    const onConsole = (byte: number): void => this.onConsole(byte);
    this.machine = new Machine(program, { platform, isa, args, stdin, files, onConsole });
    this.waymarks = new Waymarks(this);
  }

  get position(): number {
    return this.machine.hart.instret;
  }

  get hasExited(): boolean {
    return this.machine.hart.exitCode !== null;
  }

  /** Executes one instruction, which `machine.executed` then describes. */
  step(): void {
    if (this.machine.step() === Step.NeedsCycle) this.tellTime();
  }

  /** Runs until so many instructions have retired, or the program ends. */
  advanceTo(sequence: number): void {
    while (this.position < sequence && !this.hasExited) {
      if (this.machine.run(sequence - this.position) === Step.NeedsCycle) this.tellTime();
    }
  }

  bookmark(): Bookmark {
    const { hart } = this.machine;
    const { instret, floatFlags, roundingMode, reservation, exitCode, widePc } = hart;
    const { generation } = hart.code;
    const registers = hart.halves.slice();
    const { machine, supervisor, storage, ...control } = structuredClone(hart.control);
    const restoreEnvironment = hart.environment.save();
    const pages = this.copyPages();
    return () => {
      this.machine.rollback();
      Object.assign(hart, {
        instret,
        floatFlags,
        roundingMode,
        reservation,
        exitCode,
        lastTrapAt: -1,
      });
      Object.assign(hart.control, control);
      Object.assign(hart.control.machine, machine);
      Object.assign(hart.control.supervisor, supervisor);
      hart.control.storage.clear();
      for (const [number, value] of storage) hart.control.storage.set(number, value);
      hart.halves.set(registers);
      restoreEnvironment();
      this.restorePages(pages);
      // Decoded and translated code is costly to make again, and holds unless something flushed it.
      if (hart.code.generation === generation) hart.mmu.flush();
      else hart.flushTranslations();
      hart.jumpTo(widePc);
    };
  }

  private tellTime(): void {
    if (this.machine.executed.traits & Trait.ReadsCycle) this.onReadCycle();
    this.machine.completeAt(this.position);
  }

  /** Flushing the MMU makes the next store to each page note it as written. */
  private copyPages(): Pages {
    const { memory, mmu } = this.machine.hart;
    const pages = new Map(this.pages);
    for (const page of memory.written) {
      const frame = memory.frameOf(page);
      if (frame === Reserved.ZeroPage) pages.delete(page);
      else pages.set(page, memory.bytes.slice(frame, frame + Page.Bytes));
    }
    memory.written.clear();
    mmu.flush();
    this.pages = pages;
    return pages;
  }

  private restorePages(pages: Pages): void {
    const { memory } = this.machine.hart;
    for (const page of memory.pages()) if (!pages.has(page)) memory.release(page);
    for (const [page, bytes] of pages) {
      if (this.pages.get(page) !== bytes || memory.written.has(page)) {
        memory.write(page * Page.Bytes, bytes);
      }
    }
    memory.written.clear();
    this.pages = pages;
  }
}
