import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { Random } from '../../../analysis/vocabulary/random.ts';
import { assemble } from '../../../simulator/isa/assembler/assemble.ts';
import { disassemble } from '../../../simulator/isa/disassemble.ts';
import { parseIsa } from '../../../simulator/isa/isa.ts';
import { INSTRUCTIONS } from '../../../simulator/isa/table/table.ts';
import { readElf } from '../../../simulator/machine/elf.ts';
import { testWith } from '../../support/needs.ts';
import { randomOperand } from '../machine/random-program.ts';
import { EVERYTHING, gnu, scratchFolder } from '../machine/support.ts';

const LAYOUT = { text: 0x20_0000, data: 0x40_0800 };
const withGnu = testWith('riscv64-unknown-elf-as', 'riscv64-unknown-elf-ld');
const ours = (source, isa = 'rv64gc') => assemble(source, { isa, ...LAYOUT });
const hexOf = ({ bytes }) =>
  Buffer.from(bytes)
    .toString('hex')
    .match(/.{1,4}/g);

function expectSameAsGnu(source, isa) {
  const cwd = scratchFolder();
  writeFileSync(
    join(cwd, 'a.s'),
    `.option norvc\n.option norelax\n.globl _start\n_start:\n${source}\n`,
  );
  gnu(cwd, 'as', `-march=${isa}`, '-o', 'a.o', 'a.s');
  const placing = [`-Ttext=${LAYOUT.text.toString(16)}`, `-Tdata=${LAYOUT.data.toString(16)}`];
  gnu(cwd, 'ld', `-melf${isa.slice(2, 4)}lriscv`, '-n', '--no-relax', ...placing, 'a.o');
  const theirs = readElf(readFileSync(join(cwd, 'a.out')), 'a.out').segments;
  for (const segment of ours(source, isa).segments) {
    const { bytes } = theirs.find(({ address }) => address === segment.address);
    expect(hexOf(segment)).toEqual(hexOf({ bytes: bytes.subarray(0, segment.bytes.length) }));
  }
}

function randomLines(xlen, accepts, each) {
  const random = new Random(xlen);
  return INSTRUCTIONS.filter((row) => (row.xlen ?? xlen) === xlen && accepts(row)).flatMap(
    ({ name, syntax }) =>
      Array.from({ length: each }, () => {
        // GNU as takes neither a rounding mode for an exact conversion, nor c.lui into sp.
        const form = /^fcvt\.d\.(s|wu?)$/.test(name) ? syntax.replace(',rm', '') : syntax;
        const registers = name === 'c.lui' ? [1, 3, 16, 31] : null;
        return `${name} ${form.replace(/\w+/g, (operand) => randomOperand(random, operand, xlen, registers))}`;
      }),
  );
}

const PSEUDO = String.raw`
  .set step, 3 * (1 << 4) | 1
  count = 0
  .rept 3; .rept 2; count = count + 1; addi a0, a0, count * step; .endr; .endr
1: nop; mv a0, a1; not a0, a1; neg a0, a1; seqz a0, a1; snez a0, a1; sltz a0, a1; sgtz a0, a1
  sgt a0, a1, a2; sgtu a0, a1, a2; zext.b a0, a1; sext.b a0, a1; zext.h a0, a1; add a0, a1, -7; sll a0, a1, 3
  beqz a0, 1b; bnez a0, 1f; blez a0, 1b; bgez a0, 1f; bltz a0, 1b; bgtz a0, 1f # a comment; with a semicolon
1: bgt a0, a1, 1b; ble a0, a1, 1f; bgtu a0, a1, far; bleu a0, a1, 1b /* spans
  lines */; j far; jal far; jr a0; jalr a0; jalr a0, a1; jalr a0, a1, 8; ret; call far; tail far
1: la a0, table + 8; lla a1, text; lw a2, table; sw a2, table, t0; fld fa0, table, t1
  lui a0, %hi(text); addi a0, a0, %lo(text); lbu a1, %lo(text + 1)(a0); lw a1, (a0); lw a1, (2 * 4)(fp)
2: auipc a0, %pcrel_hi(table); nop; lw a0, %pcrel_lo(2b)(a0)
  csrr a0, mcycle; csrw 0x7c1, a0; csrs mstatus, 8; csrci mie, 2; rdcycle a0; rdinstret a0; frflags a0; fsrm a0, a1
  fence; fence rw, w; sfence.vma; unimp; fmv.d fa0, fa1; fneg.s fa0, fa1; fabs.d fa0, fa1; fgt.d a0, fa0, fa1
  li a0, 'a' + 010 + 0b11 - ~0 % 7
  .fill 1100, 4, 0x13
far: bne a0, a1, 1b
  .data
table: .byte 1, -1, 'x', 0; .half 0x1234, -2; .word far - 1b, table, .; .balign 8, 0xee; .dword -5, 1 << 40
text: .asciz "a;b, #\n\101\"é"; .ascii "c", "d"; .org 0x80; .float 1.5; .double -0.1; .zero 3; .byte 1`;

for (const xlen of [32, 64]) {
  const isa = `rv${xlen}${EVERYTHING.replace('_zicond', '')}`;
  // Debian's binutils predate Zicond.
  const isKnownToGnu = ({ extension }) => extension !== 'zicond';

  withGnu(`every RV${xlen} instruction assembles as with GNU as`, () => {
    const lines = (size) => randomLines(xlen, (row) => isKnownToGnu(row) && row.size === size, 12);
    expectSameAsGnu([...lines(4), '.option rvc', ...lines(2)].join('\n'), isa);
  });

  withGnu(
    `RV${xlen} pseudo-instructions, directives and expressions assemble as with GNU as`,
    () => {
      const random = new Random(1);
      const constants = Array.from({ length: 300 }, () => {
        const value =
          (BigInt(random.bits()) << BigInt(random.below(64))) +
          BigInt(random.bits() >> random.below(32));
        return `li a0, ${BigInt.asIntN(xlen, value)}`;
      });
      expectSameAsGnu(`${constants.join('\n')}\n${PSEUDO}`, `rv${xlen}gc`);
    },
  );

  withGnu(`.option rvc compresses RV${xlen} instructions as GNU as does`, () => {
    const source = `.option rvc
      1: addi a0, a0, 5; addi sp, sp, -64; addi a1, sp, 8; li a2, -3; mv a3, a4; add a0, a0, t1; and s0, s1, s0
      lui a5, 3; lui a5, 99; lw a0, 4(a1); lw t0, 4(t1); sw ra, 12(sp); fld fa0, 8(a0); slli t0, t0, 2
      srai a0, a0, 1; sub a0, a1, a2; beqz a0, 1b; bnez t0, 1b; j 1b; ret; nop; ebreak`;
    expectSameAsGnu(source, isa);
  });

  test(`the disassembly of every RV${xlen} instruction assembles back to it`, () => {
    const everything = `rv${xlen}${EVERYTHING}`;
    for (const line of randomLines(xlen, () => true, 2)) {
      const [{ bytes }] = ours(line, everything).segments;
      const text = disassemble(Buffer.from(bytes).readIntLE(0, bytes.length), xlen, LAYOUT.text);
      if (text !== 'ret') {
        expect(ours(text, everything).segments[0].bytes, `${line} as ${text}`).toEqual(bytes);
      }
    }
  });
}

test('instructions are shown in their usual spelling, and illegal ones as data', () => {
  const shown = [0x00008067, 0x00500513, 0xfe051ee3, 0xc0002573, 0x0ec5d533, 0x4188, 0xffffffff, 0];
  expect(shown.map((encoding) => disassemble(encoding, 64, 0x1000))).toEqual([
    ...['ret', 'li a0, 5', 'bnez a0, 0xffc', 'csrr a0, cycle', 'czero.eqz a0, a1, a2'],
    ...['c.lw a0, 0(a1)', '.word 0xffffffff', '.half 0x0'],
  ]);
});

test('.bss follows .data at its own alignment, and takes no bytes', () => {
  const { segments, symbols } = ours(
    'nop\n.bss\n.balign 4096\nbig: .zero 1 << 26\n.data\n.word big',
  );
  expect(symbols.get('big').address).toBe(0x40_1000);
  expect(segments[1]).toMatchObject({
    size: 0x800 + 2 ** 26,
    bytes: Uint8Array.of(0, 0x10, 0x40, 0),
  });
});

test.each([
  ['nop\naddi a0, a0, 2048', /line 2, "addi a0, a0, 2048": addi cannot take the number 2048/],
  ['nop\nnop\nj nowhere', /line 3.*"nowhere" is not defined/],
  ['adid a0, a0, 1', /Did you mean "add"/],
  ['mul a0, a0, a0', /needs the m extension/],
  ['sw a0, 0(q7)', /sw is written "sw rs2, storeOffset\(rs1\)"/],
  ['slli a0, a0, 32', /cannot take the shift 32/],
  ['a:\na:', /already defined/],
  ['.set a, b\n.set b, a\n.word a', /in terms of itself/],
  ['.rept 2\nnop', /\.endr is missing/],
  ['.bss\n.word 1', /only zeros/],
])('%j is refused with its line and cause', (source, message) => {
  expect(() => ours(source, 'rv32i')).toThrow(message);
});

test('ISA strings are read with their implied extensions and without their versions', () => {
  expect(parseIsa('RV32I2p1_M2p0_Zba1p0')).toEqual({
    xlen: 32,
    extensions: new Set(['i', 'zicsr', 'zifencei', 'm', 'zmmul', 'zba']),
  });
  expect([...parseIsa('rv64gcb').extensions]).toEqual(expect.arrayContaining(['d', 'c', 'zbs']));
  expect(parseIsa('rv64imac_zaamo1p0_zalrsc1p0_zca1p0')).toEqual(parseIsa('rv64imac'));
  expect(() => parseIsa('rv64gcv')).toThrow(/"v", which is not supported/);
  expect(() => parseIsa('arm64')).toThrow(/not a RISC-V ISA string/);
});
