import { group, type Instruction, type Row, RV64 } from '../instruction.ts';
import { Kind } from '../kinds.ts';
import { Op } from '../op.ts';

const DOUBLE_FORMAT = 1 << 25;

/** Rows that F and D both have. `_` in a name stands for the format's letter. */
function inBothFormats(kind: Kind, syntax: string, rows: Row[]): Instruction[] {
  const withFormat = (letter: string, bits: number) =>
    rows.map(([name, match, op, more]): Row => [name.replace('_', letter), match | bits, op, more]);
  return [
    ...group('f', kind, syntax, withFormat('s', 0)),
    ...group('d', kind, syntax, withFormat('d', DOUBLE_FORMAT)),
  ];
}

/** F and D. */
export const FLOAT: Instruction[] = [
  ...group('f', Kind.Load, 'fd,imm(rs1)', [['flw', 0x00002007, Op.Flw, { accessSize: 4 }]]),
  ...group('d', Kind.Load, 'fd,imm(rs1)', [['fld', 0x00003007, Op.Ld, { accessSize: 8 }]]),
  ...group('f', Kind.Store, 'fs2,storeOffset(rs1)', [
    ['fsw', 0x00002027, Op.Store, { accessSize: 4 }],
  ]),
  ...group('d', Kind.Store, 'fs2,storeOffset(rs1)', [
    ['fsd', 0x00003027, Op.Store, { accessSize: 8 }],
  ]),
  ...inBothFormats(Kind.FloatAdd, 'fd,fs1,fs2,rm', [
    ['fadd._', 0x00000053, Op.Fadd],
    ['fsub._', 0x08000053, Op.Fsub],
  ]),
  ...inBothFormats(Kind.FloatMul, 'fd,fs1,fs2,rm', [['fmul._', 0x10000053, Op.Fmul]]),
  ...inBothFormats(Kind.FloatMul, 'fd,fs1,fs2,fs3,rm', [
    ['fmadd._', 0x00000043, Op.Fmadd],
    ['fmsub._', 0x00000047, Op.Fmsub],
    ['fnmsub._', 0x0000004b, Op.Fnmsub],
    ['fnmadd._', 0x0000004f, Op.Fnmadd],
  ]),
  ...inBothFormats(Kind.FloatDiv, 'fd,fs1,fs2,rm', [['fdiv._', 0x18000053, Op.Fdiv]]),
  ...inBothFormats(Kind.FloatDiv, 'fd,fs1,rm', [['fsqrt._', 0x58000053, Op.Fsqrt]]),
  ...inBothFormats(Kind.FloatMisc, 'fd,fs1,fs2', [
    ['fsgnj._', 0x20000053, Op.Fsgnj],
    ['fsgnjn._', 0x20001053, Op.Fsgnjn],
    ['fsgnjx._', 0x20002053, Op.Fsgnjx],
    ['fmin._', 0x28000053, Op.Fmin],
    ['fmax._', 0x28001053, Op.Fmax],
  ]),
  ...inBothFormats(Kind.FloatMisc, 'rd,fs1,fs2', [
    ['fle._', 0xa0000053, Op.Fle],
    ['flt._', 0xa0001053, Op.Flt],
    ['feq._', 0xa0002053, Op.Feq],
  ]),
  ...inBothFormats(Kind.FloatMisc, 'rd,fs1', [['fclass._', 0xe0001053, Op.Fclass]]),
  ...inBothFormats(Kind.FloatMisc, 'rd,fs1,rm', [
    ['fcvt.w._', 0xc0000053, Op.FloatToInteger],
    ['fcvt.wu._', 0xc0100053, Op.FloatToInteger],
    ['fcvt.l._', 0xc0200053, Op.FloatToInteger, RV64],
    ['fcvt.lu._', 0xc0300053, Op.FloatToInteger, RV64],
  ]),
  ...inBothFormats(Kind.FloatMisc, 'fd,rs1,rm', [
    ['fcvt._.w', 0xd0000053, Op.IntegerToFloat],
    ['fcvt._.wu', 0xd0100053, Op.IntegerToFloat],
    ['fcvt._.l', 0xd0200053, Op.IntegerToFloat, RV64],
    ['fcvt._.lu', 0xd0300053, Op.IntegerToFloat, RV64],
  ]),
  ...group('d', Kind.FloatMisc, 'fd,fs1,rm', [
    ['fcvt.s.d', 0x40100053, Op.FloatToFloat],
    ['fcvt.d.s', 0x42000053, Op.FloatToFloat],
  ]),
  ...group('f', Kind.FloatMisc, 'rd,fs1', [['fmv.x.w', 0xe0000053, Op.MoveToInteger]]),
  ...group('f', Kind.FloatMisc, 'fd,rs1', [['fmv.w.x', 0xf0000053, Op.MoveToFloat]]),
  ...group('d', Kind.FloatMisc, 'rd,fs1', [['fmv.x.d', 0xe2000053, Op.MoveToInteger, RV64]]),
  ...group('d', Kind.FloatMisc, 'fd,rs1', [['fmv.d.x', 0xf2000053, Op.MoveToFloat, RV64]]),
];
