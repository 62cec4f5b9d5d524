import { expect, test } from 'vitest';
import { Random } from '../../../analysis/vocabulary/random.ts';
import { decode } from '../../../simulator/isa/decode.ts';
import { disassemble } from '../../../simulator/isa/disassemble.ts';
import { INSTRUCTIONS } from '../../../simulator/isa/table/table.ts';
import { Statements } from '../../../simulator/what-if/statements.ts';

test.each([32, 64])(
  'the disassembly of every RV%i instruction gives back its kind and registers',
  (xlen) => {
    const random = new Random(1);
    const statements = new Statements();
    const pc = 0x8010_0000;
    for (const { match, mask, size } of INSTRUCTIONS) {
      const encoding = (match | (random.bits() & ~mask)) & (size === 4 ? -1 : 0xffff);
      const decoded = decode(encoding, xlen);
      const text = disassemble(encoding, xlen, pc);
      // Two rounding modes are reserved, and trap.
      if (!decoded || /^f.*, [56]$/.test(text)) continue;
      const { instruction, rd, rs1, rs2, rs3 } = decoded;
      expect(statements.all[statements.indexOf(pc, text)]).toMatchObject({
        text,
        kind: instruction.kind,
        rd,
        sources: [rs1, rs2, rs3],
      });
    }
  },
);
