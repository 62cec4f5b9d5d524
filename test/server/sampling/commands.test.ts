import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { beforeAll, expect, test } from 'vitest';
import { buildProgram } from '../../../microbenchmarks/harness/build.ts';
import { assemble } from '../../../simulator/isa/assembler/assemble.ts';
import { writeElf } from '../../../simulator/machine/elf-writer.ts';
import { NAMED_PLATFORMS } from '../../../simulator/machine/platform.ts';
import { sandbox } from '../../support/cli.ts';
import { testWith } from '../../support/needs.ts';
import { countdown } from '../../support/programs.ts';

const box = sandbox();
const CORE = { isa: 'rv64gc', platform: NAMED_PLATFORMS.htif };
/** Three phases: tight multiplies, floating-point divisions through memory, and additions. */
const PHASES = `
  li s1, 3
0:li t0, 12000
1:mul t1, t1, t1\n addi t0, t0, -1\n bnez t0, 1b
  li t0, 4000\n la t2, cell
2:fld ft0, 0(t2)\n fdiv.d ft0, ft0, fs0\n fsd ft0, 0(t2)\n addi t0, t0, -1\n bnez t0, 2b
  li t0, 15000
3:addi t1, t1, 1\n xori t3, t1, 99\n addi t0, t0, -1\n bnez t0, 3b
  addi s1, s1, -1\n bnez s1, 0b\n li a0, 0x1234`;
const source = () => ({
  benchmarks: [
    { name: 'phases', setup: 'li t0, 1\n fcvt.d.w fs0, t0', timed: PHASES, checksum: true },
  ],
  support: '.data\n .balign 8\n cell: .dword 0x4000000000000000',
});
const program = box.write(
  'program.elf',
  buildProgram(CORE, { name: 'program', kind: 'workload', benchmarks: ['phases'] }, source).build(),
);
const model = box.write('model.yaml', 'extends: out-of-order\nisa: rv64gc\nplatform: htif\n');
const FEW = ['--interval', '2000', '--points', '10'];
const lines = (file) => readFileSync(join(box.folder, file), 'utf8').trim().split('\n');
let full = {};
let sampled = [];

beforeAll(async () => {
  [full] = (await box.json('run', model, program, '--name', 'full')).benchmarks;
  sampled = (await box.json('run', model, program, '--name', 'sampled', '--sample', ...FEW))
    .benchmarks;
});

test('a sampled run estimates the timed region, with its checksum and a stack', () => {
  const [whole, ...slices] = sampled;
  expect(whole).toMatchObject({
    benchmark: 'phases',
    instructions: full.instructions,
    checksum: '00001234',
    slice: null,
  });
  expect(Math.abs(whole.cycles / full.cycles - 1)).toBeLessThan(0.03);
  expect(Object.values(whole.stack).reduce((sum, part) => sum + part)).toBeCloseTo(whole.cpi, 3);
  expect(slices.reduce((sum, { slice }) => sum + slice.weight, 0)).toBeCloseTo(1);
});

test('compare weights the slices of two sampled runs, and names the worst', async () => {
  await box.json(
    'run',
    model,
    program,
    '--name',
    'slower',
    '--sample',
    ...FEW,
    '--set',
    'units.mul.latency=6',
  );
  const { benchmarks } = await box.json('compare', 'sampled', 'slower');
  expect(benchmarks).toHaveLength(1);
  // 36,000 multiplies take three cycles more.
  expect(benchmarks[0].error).toBeCloseTo((3 * 36_000) / full.cycles, 1);
  expect((await box.cli('compare', 'sampled', 'slower')).stdout).toMatch(/phases_\d+_0\.\d+/);
});

test('a short program runs in full, and says so', async () => {
  const { stdout, stderr } = await box.cli('run', model, program, '--sample', '--json');
  expect(JSON.parse(stdout).benchmarks.map(({ cycles }) => cycles)).toEqual([full.cycles]);
  expect(stderr).toMatch(/ran in full/);
});

test("SimPoint's files are written, clustered again and run from", async () => {
  const {
    benchmarks: [{ points }],
  } = await box.json('simpoints', program, '--out', 'points', ...FEW);
  const totalOf = (line) =>
    [...line.matchAll(/:\d+:(\d+) /g)].reduce((sum, [, count]) => sum + Number(count), 0);
  expect(new Set(lines('points/program.bb').slice(0, -1).map(totalOf))).toEqual(new Set([2000]));
  expect(lines('points/phases.simpoints')).toEqual(
    points.map(({ interval }, cluster) => `${interval} ${cluster}`),
  );

  const packed = box.write(
    'packed.bb.gz',
    gzipSync(`# a comment\r\n${lines('points/program.bb').join('\r\n')}`),
  );
  expect(
    (await box.json('simpoints', packed, '--out', 'points', '--points', '3')).benchmarks[0].points,
  ).toHaveLength(3);

  const { benchmarks } = await box.json(
    'run',
    model,
    program,
    '--sample',
    '--interval',
    '2000',
    '--simpoints',
    'points/phases.simpoints',
  );
  expect(benchmarks.slice(1).map(({ slice }) => slice.weight)).toEqual(
    points.map(({ weight }) => expect.closeTo(weight)),
  );
});

test('checkpoints run as plain programs, and their weighted CPI is that of the whole', async () => {
  const { checkpoints } = await box.json(
    'checkpoint',
    model,
    program,
    '--out',
    'checkpoints',
    ...FEW,
  );
  const { benchmarks } = await box.json(
    'run',
    model,
    ...checkpoints.map(({ file }) => file),
    '--jobs',
    '1',
  );
  expect(benchmarks.map(({ instructions }) => instructions)).toEqual(
    checkpoints.map(({ instructions }) => instructions),
  );
  const cpi = benchmarks.reduce(
    (sum, result, index) => sum + result.cpi * checkpoints[index].weight,
    0,
  );
  expect(Math.abs(cpi / full.cpi - 1)).toBeLessThan(0.05);
  // An edge inside a loop of three instructions has moved out of it.
  expect(Math.max(...checkpoints.map(({ overhead }) => overhead))).toBeLessThan(0.01);
});

testWith('qemu-system-riscv64')(
  'an external simulator samples by checkpoints that it knows nothing of',
  async () => {
    const qemu =
      'qemu-system-riscv64, -machine, spike, -nographic, -icount, shift=0, -bios, "{elf}"';
    const target = box.write(
      'qemu.yaml',
      `command: [${qemu}]\nisa: rv64gc\nplatform: htif\ntimeout: 120\n`,
    );
    const [whole, ...slices] = (
      await box.json('run', target, program, '--sample', '--interval', '2000', '--points', '4')
    ).benchmarks;
    // With -icount, qemu counts one cycle for each instruction.
    expect(slices.map(({ cpi }) => cpi)).toEqual(Array(4).fill(expect.closeTo(1, 1.5)));
    expect(whole.instructions).toBe(full.instructions);
  },
);

const usesEveryRegister = writeElf(
  assemble(
    `.set __console, 0x10000000\n .set __exit, 0x10000004\n .globl _start\n_start: li x1, 2000
    1:${Array.from({ length: 30 }, (_, index) => `addi x${index + 2}, x1, 100`).join('\n')}
    addi x1, x1, -1\n bnez x1, 1b\n li t0, __exit\n sw zero, 0(t0)`,
    { isa: 'rv32i', text: 0x8000_0000, data: 0x8001_0000 },
  ),
);

test.each([
  [
    /Linux program/,
    'checkpoint',
    'in-order',
    box.write('linux.elf', countdown(9)),
    '--out',
    'none',
  ],
  [
    /all 31 integer registers/,
    'checkpoint',
    'in-order',
    box.write('busy.elf', usesEveryRegister),
    '--out',
    'none',
  ],
  [/need --sample/, 'run', model, program, '--points', '3'],
  [/keeps no trace/, 'run', model, program, '--sample', '--trace'],
  [/needs --interval/, 'run', model, program, '--sample', '--simpoints', 'x.simpoints'],
  [/bad\.bb: line 2/, 'simpoints', box.write('bad.bb', 'T:1:5\nT:x\n'), '--out', 'none'],
])('bad usage is refused with %s', async (message, ...args) => {
  expect(await box.cli(...args)).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(message),
  });
});
