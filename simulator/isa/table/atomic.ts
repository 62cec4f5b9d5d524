import { group, type Instruction, type Row } from '../instruction.ts';
import { Kind } from '../kinds.ts';
import { Op } from '../op.ts';

const ORDERINGS = ['', '.rl', '.aq', '.aqrl'];

/** An operation in both widths and with each ordering. */
function variants([name, match, op]: Row): Row[] {
  return ORDERINGS.flatMap((suffix, bits): Row[] => [
    [`${name}.w${suffix}`, match | (bits << 25) | 0x2000, op, { accessSize: 4 }],
    [`${name}.d${suffix}`, match | (bits << 25) | 0x3000, op, { accessSize: 8, xlen: 64 }],
  ]);
}

const UPDATES: Row[] = [
  ['sc', 0x1800002f, Op.Sc],
  ['amoswap', 0x0800002f, Op.AmoSwap],
  ['amoadd', 0x0000002f, Op.AmoAdd],
  ['amoxor', 0x2000002f, Op.AmoXor],
  ['amoand', 0x6000002f, Op.AmoAnd],
  ['amoor', 0x4000002f, Op.AmoOr],
  ['amomin', 0x8000002f, Op.AmoMin],
  ['amomax', 0xa000002f, Op.AmoMax],
  ['amominu', 0xc000002f, Op.AmoMinu],
  ['amomaxu', 0xe000002f, Op.AmoMaxu],
];

export const ATOMIC: Instruction[] = [
  ...group('a', Kind.Atomic, 'rd,(rs1)', variants(['lr', 0x1000002f, Op.Lr])),
  ...group('a', Kind.Atomic, 'rd,rs2,(rs1)', UPDATES.flatMap(variants)),
];
