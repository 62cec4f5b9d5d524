import { type Details, group, type Instruction, RV32, RV64 } from '../instruction.ts';

type Abbreviation = [
  name: string,
  syntax: string,
  match: number,
  expansion: string,
  more?: Details,
];

const LINKS = { implied: { rd: 1 } };

/** Where encodings overlap, the first row wins. */
const ABBREVIATIONS: Abbreviation[] = [
  ['c.addi4spn', 'cRd8,cSp,cLocal', 0x0000, 'addi'],
  ['c.fld', 'cFd8,cDouble(cRs18)', 0x2000, 'fld'],
  ['c.lw', 'cRd8,cWord(cRs18)', 0x4000, 'lw'],
  ['c.flw', 'cFd8,cWord(cRs18)', 0x6000, 'flw', RV32],
  ['c.ld', 'cRd8,cDouble(cRs18)', 0x6000, 'ld', RV64],
  ['c.fsd', 'cFs28,cDouble(cRs18)', 0xa000, 'fsd'],
  ['c.sw', 'cRs28,cWord(cRs18)', 0xc000, 'sw'],
  ['c.fsw', 'cFs28,cWord(cRs18)', 0xe000, 'fsw', RV32],
  ['c.sd', 'cRs28,cDouble(cRs18)', 0xe000, 'sd', RV64],
  ['c.nop', '', 0x0001, 'addi'],
  ['c.addi', 'cRdRs1,cImm', 0x0001, 'addi'],
  ['c.jal', 'cJump', 0x2001, 'jal', { ...RV32, ...LINKS }],
  ['c.addiw', 'cRdRs1NonZero,cImm', 0x2001, 'addiw', RV64],
  ['c.li', 'rd,cImm', 0x4001, 'addi'],
  ['c.addi16sp', 'cSpSp,cFrame', 0x6101, 'addi'],
  ['c.lui', 'rd,cUpper', 0x6001, 'lui'],
  ['c.srli', 'cRdRs18,cShift', 0x8001, 'srli'],
  ['c.srai', 'cRdRs18,cShift', 0x8401, 'srai'],
  ['c.andi', 'cRdRs18,cImm', 0x8801, 'andi'],
  ['c.sub', 'cRdRs18,cRs28', 0x8c01, 'sub'],
  ['c.xor', 'cRdRs18,cRs28', 0x8c21, 'xor'],
  ['c.or', 'cRdRs18,cRs28', 0x8c41, 'or'],
  ['c.and', 'cRdRs18,cRs28', 0x8c61, 'and'],
  ['c.subw', 'cRdRs18,cRs28', 0x9c01, 'subw', RV64],
  ['c.addw', 'cRdRs18,cRs28', 0x9c21, 'addw', RV64],
  ['c.j', 'cJump', 0xa001, 'jal'],
  ['c.beqz', 'cRs18,cBranch', 0xc001, 'beq'],
  ['c.bnez', 'cRs18,cBranch', 0xe001, 'bne'],
  ['c.slli', 'cRdRs1,cShift', 0x0002, 'slli'],
  ['c.fldsp', 'fd,cLoadDouble(cSp)', 0x2002, 'fld'],
  ['c.lwsp', 'cRdNonZero,cLoadWord(cSp)', 0x4002, 'lw'],
  ['c.flwsp', 'fd,cLoadWord(cSp)', 0x6002, 'flw', RV32],
  ['c.ldsp', 'cRdNonZero,cLoadDouble(cSp)', 0x6002, 'ld', RV64],
  ['c.jr', 'cRs1', 0x8002, 'jalr'],
  ['c.mv', 'rd,cRs2NonZero', 0x8002, 'add'],
  ['c.ebreak', '', 0x9002, 'ebreak'],
  ['c.jalr', 'cRs1', 0x9002, 'jalr', LINKS],
  ['c.add', 'cRdRs1,cRs2NonZero', 0x9002, 'add'],
  ['c.fsdsp', 'cFs2,cStoreDouble(cSp)', 0xa002, 'fsd'],
  ['c.swsp', 'cRs2,cStoreWord(cSp)', 0xc002, 'sw'],
  ['c.fswsp', 'cFs2,cStoreWord(cSp)', 0xe002, 'fsw', RV32],
  ['c.sdsp', 'cRs2,cStoreDouble(cSp)', 0xe002, 'sd', RV64],
];

/** The C extension. Each row takes its meaning, and a further extension, from what it abbreviates. */
export function compressedForms(full: Instruction[]): Instruction[] {
  const byName = new Map(full.map((instruction) => [instruction.name, instruction]));
  return ABBREVIATIONS.flatMap(([name, syntax, match, expansion, more]) => {
    const { extension, kind, op, accessSize } = byName.get(expansion) as Instruction;
    return group(extension, kind, syntax, [[name, match, op, { ...more, accessSize, expansion }]]);
  });
}
