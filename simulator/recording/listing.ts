import { disassemble } from '../isa/disassemble.ts';
import type { Program } from '../machine/elf.ts';
import { symbolAt } from '../machine/elf-routines.ts';

/** Turns the engines' 32-bit PCs into addresses, disassembly and function names. */
export class Listing {
  private readonly known = new Map<number, { encoding: number; text: string }>();
  private readonly high: number;

  constructor(private readonly program: Program) {
    this.high = Math.floor(program.entry / 2 ** 32) * 2 ** 32;
  }

  addressOf(pc: number): number {
    return this.high + (pc >>> 0);
  }

  textAt(pc: number, encoding: number): string {
    const known = this.known.get(pc);
    if (known?.encoding === encoding) return known.text;
    const text = disassemble(encoding, this.program.xlen, this.addressOf(pc));
    this.known.set(pc, { encoding, text });
    return text;
  }

  symbolAt(pc: number): string {
    return symbolAt(this.program, this.addressOf(pc)) ?? '';
  }
}
