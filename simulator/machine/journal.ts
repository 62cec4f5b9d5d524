import { Registers } from '../isa/kinds.ts';
import { fcsrOf, setFcsr } from './float/control.ts';
import type { Hart } from './hart.ts';

/** What it takes to undo a wrong path. */
export class Journal {
  instret = 0;
  private readonly registers = new Int32Array(2 * Registers.Count);
  private pc = 0;
  private fcsr = 0;
  private reservation = 0;
  /** Pairs of an index into the words of memory and the word that was there. */
  private overwritten = new Int32Array(512);
  private length = 0;

  begin(hart: Hart): void {
    this.registers.set(hart.halves);
    this.pc = hart.pc;
    this.instret = hart.instret;
    this.fcsr = fcsrOf(hart);
    this.reservation = hart.reservation;
  }

  /** Saves the words that hold `size` bytes at `offset` in the store. */
  save(words: Int32Array, offset: number, size: number): void {
    for (let index = offset >> 2; index <= (offset + size - 1) >> 2; index++) {
      if (this.length === this.overwritten.length) {
        const larger = new Int32Array(2 * this.length);
        larger.set(this.overwritten);
        this.overwritten = larger;
      }
      this.overwritten[this.length++] = index;
      this.overwritten[this.length++] = words[index];
    }
  }

  hasSaved(offset: number): boolean {
    for (let at = 0; at < this.length; at += 2) {
      if (this.overwritten[at] === offset >> 2) return true;
    }
    return false;
  }

  undo(hart: Hart): void {
    const { words } = hart.memory;
    for (; this.length > 0; this.length -= 2) {
      words[this.overwritten[this.length - 2]] = this.overwritten[this.length - 1];
    }
    hart.halves.set(this.registers);
    hart.pc = this.pc;
    hart.instret = this.instret;
    setFcsr(hart, this.fcsr);
    hart.reservation = this.reservation;
  }
}
