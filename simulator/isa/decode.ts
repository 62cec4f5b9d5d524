import type { Fields, Instruction } from './instruction.ts';
import type { Xlen } from './isa.ts';
import { Registers } from './kinds.ts';
import { extract } from './operands.ts';
import { INSTRUCTIONS } from './table/table.ts';

/** Registers are numbered as `Registers` says, and an absent operand is 0. */
export interface Decoded extends Fields {
  instruction: Instruction;
}

export const sizeOf = (encoding: number): 2 | 4 => ((encoding & 3) === 3 ? 4 : 2);

/** The major opcode, or a compressed instruction's quadrant and function. */
const opcodeOf = (encoding: number) => encoding & (sizeOf(encoding) === 4 ? 0x7f : 0xe003);

const BY_OPCODE = new Map<number, Instruction[]>();
for (const instruction of INSTRUCTIONS) {
  const opcode = opcodeOf(instruction.match);
  BY_OPCODE.set(opcode, [...(BY_OPCODE.get(opcode) ?? []), instruction]);
}

function decodeAs(instruction: Instruction, encoding: number, xlen: Xlen): Decoded | null {
  const rd = instruction.implied?.rd ?? 0;
  const decoded = { instruction, rd, rs1: 0, rs2: 0, rs3: 0, immediate: 0 };
  for (const operand of instruction.operands) {
    const value = extract(operand, encoding);
    if (operand.nonZero && value === 0) return null;
    if (operand.notation === 'shift' && value >= xlen) return null;
    const first = operand.notation === 'float register' ? Registers.FirstFloat : 0;
    for (const role of operand.roles) decoded[role] = first + value;
  }
  return decoded;
}

/** Null for an illegal encoding. The top half of a compressed encoding is ignored. */
export function decode(encoding: number, xlen: Xlen): Decoded | null {
  for (const instruction of BY_OPCODE.get(opcodeOf(encoding)) ?? []) {
    if ((encoding & instruction.mask) !== instruction.match) continue;
    if ((instruction.xlen ?? xlen) !== xlen) continue;
    const decoded = decodeAs(instruction, encoding, xlen);
    if (decoded) return decoded;
  }
  return null;
}
