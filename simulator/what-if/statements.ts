import { InputError } from '../../analysis/vocabulary/errors.ts';
import { UNIT_OF, type Unit } from '../components/units.ts';
import { assemble } from '../isa/assembler/assemble.ts';
import { type Decoded, decode } from '../isa/decode.ts';
import { EXTENSIONS } from '../isa/isa.ts';
import { Kind, REGISTER_FIELDS } from '../isa/kinds.ts';

/** One instruction of a program, as its disassembly in a trace tells of it. */
export interface Statement {
  pc: number;
  text: string;
  kind: Kind;
  unit: Unit;
  rd: number;
  sources: [rs1: number, rs2: number, rs3: number];
  accessSize: number;
  /** What stands where `rd`, `rs1` and `rs2` would, whether or not they are registers. */
  fields: number[];
}

const isaOf = (xlen: number): string =>
  `rv${xlen}i${EXTENSIONS.filter((name) => name !== 'i')
    .map((name) => (name.length > 1 ? `_${name}` : name))
    .join('')}`;

function reassemble(text: string, pc: number): (Decoded & { encoding: number }) | null {
  for (const xlen of [64, 32] as const) {
    try {
      const [{ bytes }] = assemble(`.option norvc\n${text}`, {
        isa: isaOf(xlen),
        text: pc,
        data: 0,
      }).segments;
      const encoding = bytes
        .slice(0, 4)
        .reduce((word, byte, index) => word | (byte << (8 * index)), 0);
      const decoded = decode(encoding, xlen);
      return decoded && { ...decoded, encoding };
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
    }
  }
  return null;
}

/** The distinct instructions of a trace, in the order in which they first came. */
export class Statements {
  readonly all: Statement[] = [];
  private readonly latest = new Map<number, number>();

  indexOf(pc: number, text: string): number {
    const known = this.latest.get(pc);
    if (known !== undefined && this.all[known].text === text) return known;
    const decoded = reassemble(text, pc);
    const kind = decoded?.instruction.kind ?? Kind.System;
    const { rd = 0, rs1 = 0, rs2 = 0, rs3 = 0, encoding = 0, instruction } = decoded ?? {};
    const accessSize = instruction?.accessSize ?? 0;
    this.latest.set(pc, this.all.length);
    this.all.push({
      pc,
      text,
      kind,
      unit: UNIT_OF[kind],
      rd,
      sources: [rs1, rs2, rs3],
      accessSize,
      fields: REGISTER_FIELDS.map((shift) => (encoding >>> shift) & 31),
    });
    return this.all.length - 1;
  }
}
