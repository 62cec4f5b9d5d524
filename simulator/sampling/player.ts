import { Trait } from '../isa/kinds.ts';
import type { Program } from '../machine/elf.ts';
import { Step } from '../machine/executed.ts';
import { Machine, type MachineOptions } from '../machine/machine.ts';
import { Page } from '../machine/memory.ts';

const PAGE_WORDS = Page.Bytes / 4;

/** Puts a machine back as it was. */
export type Bookmark = () => void;

/** Plays a program at one cycle an instruction, and can go back to where it has been. */
export class Player {
  readonly machine: Machine;
  /** Called before the program reads the cycle counter. */
  onReadCycle = (): void => {};
  /** Those of the last bookmark. The next one shares the pages that have not changed. */
  private pages = new Map<number, Int32Array>();

  constructor(
    program: Program,
    options: Omit<MachineOptions, 'onConsole'>,
    onConsole: MachineOptions['onConsole'] = () => {},
  ) {
    const { platform, isa, args, stdin, files } = options;
    this.machine = new Machine(program, { platform, isa, args, stdin, files, onConsole });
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

  private copyPages(): Map<number, Int32Array> {
    const { memory } = this.machine.hart;
    const { words } = memory;
    const pages = new Map<number, Int32Array>();
    for (const page of memory.pages()) {
      const start = memory.frameOf(page) >> 2;
      const known = this.pages.get(page);
      let same = 0;
      if (known) while (same < PAGE_WORDS && known[same] === words[start + same]) same++;
      pages.set(
        page,
        known && same === PAGE_WORDS ? known : words.slice(start, start + PAGE_WORDS),
      );
    }
    this.pages = pages;
    return pages;
  }

  private restorePages(pages: Map<number, Int32Array>): void {
    const { memory } = this.machine.hart;
    for (const page of memory.pages()) if (!pages.has(page)) memory.release(page);
    for (const [page, words] of pages) {
      const start = memory.writableFrameOf(page) >> 2;
      memory.words.set(words, start);
    }
  }
}
