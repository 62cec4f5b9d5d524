import { group, type Instruction, RV32, RV64 } from '../instruction.ts';
import { Kind } from '../kinds.ts';
import { Op } from '../op.ts';

/** Zba, Zbb, Zbs and Zicond. */
export const BIT_MANIPULATION: Instruction[] = [
  ...group('zba', Kind.Alu, 'rd,rs1,rs2', [
    ['sh1add', 0x20002033, Op.ShiftAdd],
    ['sh2add', 0x20004033, Op.ShiftAdd],
    ['sh3add', 0x20006033, Op.ShiftAdd],
    ['add.uw', 0x0800003b, Op.ShiftAddUw, RV64],
    ['sh1add.uw', 0x2000203b, Op.ShiftAddUw, RV64],
    ['sh2add.uw', 0x2000403b, Op.ShiftAddUw, RV64],
    ['sh3add.uw', 0x2000603b, Op.ShiftAddUw, RV64],
  ]),
  ...group('zba', Kind.Alu, 'rd,rs1,shift', [['slli.uw', 0x0800101b, Op.SllUw, RV64]]),
  ...group('zbb', Kind.Alu, 'rd,rs1,rs2', [
    ['andn', 0x40007033, Op.Andn],
    ['orn', 0x40006033, Op.Orn],
    ['xnor', 0x40004033, Op.Xnor],
    ['min', 0x0a004033, Op.Min],
    ['minu', 0x0a005033, Op.Minu],
    ['max', 0x0a006033, Op.Max],
    ['maxu', 0x0a007033, Op.Maxu],
    ['rol', 0x60001033, Op.Rol],
    ['ror', 0x60005033, Op.Ror],
    ['rolw', 0x6000103b, Op.RolW, RV64],
    ['rorw', 0x6000503b, Op.RorW, RV64],
  ]),
  ...group('zbb', Kind.Alu, 'rd,rs1,shift', [['rori', 0x60005013, Op.Ror]]),
  ...group('zbb', Kind.Alu, 'rd,rs1,shiftW', [['roriw', 0x6000501b, Op.RorW, RV64]]),
  ...group('zbb', Kind.Alu, 'rd,rs1', [
    ['clz', 0x60001013, Op.Clz],
    ['ctz', 0x60101013, Op.Ctz],
    ['cpop', 0x60201013, Op.Cpop],
    ['clzw', 0x6000101b, Op.ClzW, RV64],
    ['ctzw', 0x6010101b, Op.CtzW, RV64],
    ['cpopw', 0x6020101b, Op.CpopW, RV64],
    ['sext.b', 0x60401013, Op.SextB],
    ['sext.h', 0x60501013, Op.SextH],
    ['zext.h', 0x08004033, Op.ZextH, RV32],
    ['zext.h', 0x0800403b, Op.ZextH, RV64],
    ['orc.b', 0x28705013, Op.OrcB],
    ['rev8', 0x69805013, Op.Rev8, RV32],
    ['rev8', 0x6b805013, Op.Rev8, RV64],
  ]),
  ...group('zbs', Kind.Alu, 'rd,rs1,rs2', [
    ['bclr', 0x48001033, Op.Bclr],
    ['bext', 0x48005033, Op.Bext],
    ['binv', 0x68001033, Op.Binv],
    ['bset', 0x28001033, Op.Bset],
  ]),
  ...group('zbs', Kind.Alu, 'rd,rs1,shift', [
    ['bclri', 0x48001013, Op.Bclr],
    ['bexti', 0x48005013, Op.Bext],
    ['binvi', 0x68001013, Op.Binv],
    ['bseti', 0x28001013, Op.Bset],
  ]),
  ...group('zicond', Kind.Alu, 'rd,rs1,rs2', [
    ['czero.eqz', 0x0e005033, Op.CzeroEqz],
    ['czero.nez', 0x0e007033, Op.CzeroNez],
  ]),
];
