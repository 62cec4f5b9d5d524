import type { Extension, Xlen } from './isa.ts';
import type { Kind } from './kinds.ts';
import type { Op } from './op.ts';
import { OPERANDS, type Operand, type Role } from './operands.ts';

export type Fields = Record<Role, number>;

/** One row of the instruction table. */
export interface Instruction {
  name: string;
  /** How the operands are written, by their names: `rd,imm(rs1)`. */
  syntax: string;
  operands: Operand[];
  /** An encoding is this instruction if `encoding & mask` is `match`. */
  match: number;
  mask: number;
  size: 2 | 4;
  op: Op;
  kind: Kind;
  extension: Extension;
  /** The only word size that has it, if only one does. */
  xlen?: Xlen;
  /** Bytes of memory accessed. */
  accessSize?: number;
  /** For a compressed instruction: what it abbreviates, and the operands that go without saying. */
  expansion?: string;
  implied?: Partial<Fields>;
}

export interface Details
  extends Pick<Instruction, 'xlen' | 'accessSize' | 'expansion' | 'implied'> {
  /** Bits that no operand takes and that the hardware ignores. */
  ignored?: number;
}

export type Row = [name: string, match: number, op: Op, details?: Details];

/** Rows that share an extension, a kind and a syntax. Every bit outside the operands is fixed. */
export function group(
  extension: Extension,
  kind: Kind,
  syntax: string,
  rows: Row[],
): Instruction[] {
  const operands = (syntax.match(/\w+/g) ?? []).map((name) => OPERANDS[name]);
  const free = operands.reduce((bits, { mask }) => bits | mask, 0);
  return rows.map(([name, match, op, details = {}]) => {
    const { xlen, accessSize, expansion, implied, ignored = 0 } = details;
    const size = (match & 3) === 3 ? 4 : 2;
    const mask = ~(free | ignored) & (size === 4 ? -1 : 0xffff);
    const encoding = { match: match & mask, mask, size } as const;
    const meaning = { op, kind, extension, xlen, accessSize, expansion, implied };
    return { name, syntax, operands, ...encoding, ...meaning };
  });
}

export const RV32: Details = { xlen: 32 };
export const RV64: Details = { xlen: 64 };
