import { hex } from '../../analysis/vocabulary/bits.ts';
import { decode, sizeOf } from './decode.ts';
import type { Xlen } from './isa.ts';
import {
  CSR_NAMES,
  FLOAT_REGISTERS,
  INTEGER_REGISTERS,
  ORDERED_ACCESSES,
  ROUNDING_MODES,
} from './names.ts';
import { extract, OPERANDS, type Operand } from './operands.ts';

/** The usual short spellings, tried in order on the plain text. */
const ALIASES: [RegExp, string][] = [
  [/^addi zero, zero, 0$/, 'nop'],
  [/^addi (\w+), zero,/, 'li $1,'],
  [/^addi (.*), 0$/, 'mv $1'],
  [/^addiw (.*), 0$/, 'sext.w $1'],
  [/^jal zero,/, 'j'],
  [/^jalr zero, 0\(ra\)$|^c\.jr ra$/, 'ret'],
  [/^jalr zero, 0\((\w+)\)$/, 'jr $1'],
  [/^(beq|bne|blt|bge) (\w+), zero,/, '$1z $2,'],
  [/^csrrs (.*), zero$/, 'csrr $1'],
  [/^csrr([wsc]i?) zero,/, 'csr$1'],
  [/, dyn$/, ''],
];

function operandText(operand: Operand, encoding: number, xlen: Xlen, pc: number): string {
  const value = extract(operand, encoding);
  switch (operand.notation) {
    case 'integer register':
      return INTEGER_REGISTERS[value];
    case 'float register':
      return FLOAT_REGISTERS[value];
    case 'upper':
      return hex(value >>> 12);
    case 'relative':
      return hex(BigInt.asUintN(xlen, BigInt(pc + value)));
    case 'csr':
      return CSR_NAMES.get(value) ?? hex(value);
    case 'rounding':
      return ROUNDING_MODES[value];
    case 'ordering':
      return ORDERED_ACCESSES.filter((_, i) => value & (8 >> i)).join('') || '0';
    default:
      return String(value);
  }
}

/** The instruction at `pc` as text that the assembler reads back; an illegal one as data. */
export function disassemble(encoding: number, xlen: Xlen, pc: number): string {
  const instruction = decode(encoding, xlen)?.instruction;
  if (!instruction) {
    return sizeOf(encoding) === 4
      ? `.word ${hex(encoding >>> 0)}`
      : `.half ${hex(encoding & 0xffff)}`;
  }
  const operands = instruction.syntax
    .replace(/\w+/g, (name) => operandText(OPERANDS[name], encoding, xlen, pc))
    .replaceAll(',', ', ');
  const plain = `${instruction.name} ${operands}`.trimEnd();
  const alias = ALIASES.find(([pattern]) => pattern.test(plain));
  return alias ? plain.replace(...alias) : plain;
}
