import { group, type Instruction } from '../instruction.ts';
import { Kind } from '../kinds.ts';
import { Op } from '../op.ts';

/** Fences, traps, Zicsr, Zifencei and Zicbom. */
export const SYSTEM: Instruction[] = [
  ...group('i', Kind.System, '', [
    ['ecall', 0x00000073, Op.Ecall],
    ['ebreak', 0x00100073, Op.Ebreak],
    ['sret', 0x10200073, Op.Sret],
    ['mret', 0x30200073, Op.Mret],
    ['wfi', 0x10500073, Op.Wfi],
    ['fence.tso', 0x8330000f, Op.Fence],
  ]),
  ...group('i', Kind.System, 'pred,succ', [
    ['fence', 0x0000000f, Op.Fence, { ignored: 0xf00f8f80 }],
  ]),
  ...group('i', Kind.System, 'rs1,rs2', [['sfence.vma', 0x12000073, Op.SfenceVma]]),
  ...group('zifencei', Kind.System, '', [
    ['fence.i', 0x0000100f, Op.FenceI, { ignored: 0xffff8f80 }],
  ]),
  ...group('zicsr', Kind.System, 'rd,csr,rs1', [
    ['csrrw', 0x00001073, Op.Csrrw],
    ['csrrs', 0x00002073, Op.Csrrs],
    ['csrrc', 0x00003073, Op.Csrrc],
  ]),
  ...group('zicsr', Kind.System, 'rd,csr,uimm', [
    ['csrrwi', 0x00005073, Op.Csrrw],
    ['csrrsi', 0x00006073, Op.Csrrs],
    ['csrrci', 0x00007073, Op.Csrrc],
  ]),
  ...group('zicbom', Kind.CacheBlock, '(rs1)', [
    ['cbo.inval', 0x0000200f, Op.CacheBlock, { accessSize: 1 }],
    ['cbo.clean', 0x0010200f, Op.CacheBlock, { accessSize: 1 }],
    ['cbo.flush', 0x0020200f, Op.CacheBlock, { accessSize: 1 }],
  ]),
];
