import { group, type Instruction, RV64 } from '../instruction.ts';
import { Kind } from '../kinds.ts';
import { Op } from '../op.ts';

/** The unprivileged core of I, and M. */
export const INTEGER: Instruction[] = [
  ...group('i', Kind.Alu, 'rd,rs1,rs2', [
    ['add', 0x00000033, Op.Add],
    ['sub', 0x40000033, Op.Sub],
    ['sll', 0x00001033, Op.Sll],
    ['slt', 0x00002033, Op.Slt],
    ['sltu', 0x00003033, Op.Sltu],
    ['xor', 0x00004033, Op.Xor],
    ['srl', 0x00005033, Op.Srl],
    ['sra', 0x40005033, Op.Sra],
    ['or', 0x00006033, Op.Or],
    ['and', 0x00007033, Op.And],
    ['addw', 0x0000003b, Op.AddW, RV64],
    ['subw', 0x4000003b, Op.SubW, RV64],
    ['sllw', 0x0000103b, Op.SllW, RV64],
    ['srlw', 0x0000503b, Op.SrlW, RV64],
    ['sraw', 0x4000503b, Op.SraW, RV64],
  ]),
  ...group('i', Kind.Alu, 'rd,rs1,imm', [
    ['addi', 0x00000013, Op.Add],
    ['slti', 0x00002013, Op.Slt],
    ['sltiu', 0x00003013, Op.Sltu],
    ['xori', 0x00004013, Op.Xor],
    ['ori', 0x00006013, Op.Or],
    ['andi', 0x00007013, Op.And],
    ['addiw', 0x0000001b, Op.AddW, RV64],
  ]),
  ...group('i', Kind.Alu, 'rd,rs1,shift', [
    ['slli', 0x00001013, Op.Sll],
    ['srli', 0x00005013, Op.Srl],
    ['srai', 0x40005013, Op.Sra],
  ]),
  ...group('i', Kind.Alu, 'rd,rs1,shiftW', [
    ['slliw', 0x0000101b, Op.SllW, RV64],
    ['srliw', 0x0000501b, Op.SrlW, RV64],
    ['sraiw', 0x4000501b, Op.SraW, RV64],
  ]),
  ...group('i', Kind.Alu, 'rd,upper', [
    ['lui', 0x00000037, Op.Or],
    ['auipc', 0x00000017, Op.Auipc],
  ]),
  ...group('i', Kind.Jump, 'rd,jump', [['jal', 0x0000006f, Op.Jal]]),
  ...group('i', Kind.IndirectJump, 'rd,imm(rs1)', [['jalr', 0x00000067, Op.Jalr]]),
  ...group('i', Kind.Branch, 'rs1,rs2,branch', [
    ['beq', 0x00000063, Op.Beq],
    ['bne', 0x00001063, Op.Bne],
    ['blt', 0x00004063, Op.Blt],
    ['bge', 0x00005063, Op.Bge],
    ['bltu', 0x00006063, Op.Bltu],
    ['bgeu', 0x00007063, Op.Bgeu],
  ]),
  ...group('i', Kind.Load, 'rd,imm(rs1)', [
    ['lb', 0x00000003, Op.Lb, { accessSize: 1 }],
    ['lh', 0x00001003, Op.Lh, { accessSize: 2 }],
    ['lw', 0x00002003, Op.Lw, { accessSize: 4 }],
    ['ld', 0x00003003, Op.Ld, { accessSize: 8, xlen: 64 }],
    ['lbu', 0x00004003, Op.Lbu, { accessSize: 1 }],
    ['lhu', 0x00005003, Op.Lhu, { accessSize: 2 }],
    ['lwu', 0x00006003, Op.Lwu, { accessSize: 4, xlen: 64 }],
  ]),
  ...group('i', Kind.Store, 'rs2,storeOffset(rs1)', [
    ['sb', 0x00000023, Op.Store, { accessSize: 1 }],
    ['sh', 0x00001023, Op.Store, { accessSize: 2 }],
    ['sw', 0x00002023, Op.Store, { accessSize: 4 }],
    ['sd', 0x00003023, Op.Store, { accessSize: 8, xlen: 64 }],
  ]),
  ...group('zmmul', Kind.Mul, 'rd,rs1,rs2', [
    ['mul', 0x02000033, Op.Mul],
    ['mulh', 0x02001033, Op.Mulh],
    ['mulhsu', 0x02002033, Op.Mulhsu],
    ['mulhu', 0x02003033, Op.Mulhu],
    ['mulw', 0x0200003b, Op.MulW, RV64],
  ]),
  ...group('m', Kind.Div, 'rd,rs1,rs2', [
    ['div', 0x02004033, Op.Div],
    ['divu', 0x02005033, Op.Divu],
    ['rem', 0x02006033, Op.Rem],
    ['remu', 0x02007033, Op.Remu],
    ['divw', 0x0200403b, Op.DivW, RV64],
    ['divuw', 0x0200503b, Op.DivuW, RV64],
    ['remw', 0x0200603b, Op.RemW, RV64],
    ['remuw', 0x0200703b, Op.RemuW, RV64],
  ]),
];
