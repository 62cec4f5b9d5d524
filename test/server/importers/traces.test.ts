import { expect, test } from 'vitest';
import { EXAMPLES, kanataLog, pipeViewRecord } from './examples.ts';
import { importContent } from './support.ts';

test('a Kanata log gives rows in fetch order, and a marked load gets its data when it issues again', async () => {
  const { benchmarks, instructions, loads, notes } = await importContent(EXAMPLES.kanata);
  expect(instructions).toMatchObject([
    {
      id: 0,
      sequence: 0,
      flushed: 0,
      pc: 0x1000,
      text: 'lw a0, 0(a1)',
      fetch: 10,
      decode: 11,
      issue: 12,
      complete: 34,
      end: 35,
    },
    { id: 1, sequence: 1, flushed: 1, pc: Number.NaN, fetch: 10, issue: Number.NaN, end: 11 },
  ]);
  expect(instructions[0].detail).toBe('F +0 Dc +1 Is +2 Is +22 Wb +24 \ntag\nD$-miss');
  expect(loads).toMatchObject([{ sequence: 0, pc: 0x1000, issue: 12, response: 32 }]);
  expect(benchmarks[0]).toMatchObject({ cycles: 25, instructions: 1 });
  expect([...benchmarks[0].profile.cycles]).toEqual([25]);
  expect(notes).toEqual([expect.stringMatching(/^Inferred/)]);
});

test('in a Kanata log without marks, slow loads are the misses, and a stall lane adds no stage', async () => {
  const instruction = (id, text, latency) => [
    `I|${id}|0|0`,
    `L|${id}|0|0x40: ${text}`,
    `S|${id}|0|X`,
    `S|${id}|1|W`,
    `C|${latency}`,
    `S|${id}|0|W`,
    `R|${id}|0|0`,
  ];
  const log = kanataLog(
    instruction(0, 'ldr x0, [x1]', 3),
    instruction(1, 'div a0, a0, a1', 30),
    instruction(2, 'ldr x0, [x1]', 30),
  );
  expect((await importContent(log)).loads).toMatchObject([
    { sequence: 2, issue: 33, response: 63 },
  ]);
});

test('a long Kanata log that never records its flushes is streamed in order', async () => {
  const commands = Array.from({ length: 6000 }, (_, id) => [
    `I|${id}|0|0`,
    'C|1',
    ...(id % 3 ? [`R|${id}|0|0`] : []),
  ]);
  const { instructions, warnings } = await importContent(kanataLog(...commands));
  expect(warnings).toEqual([]);
  expect(instructions.map(({ fetch }) => fetch)).toEqual([...commands.keys()]);
  expect(instructions.at(-1).sequence).toBe(3999);
});

test('O3PipeView records are sorted, and a load gets its data when its consumer issues', async () => {
  const { instructions, loads, notes } = await importContent(EXAMPLES.o3pipeview);
  expect(instructions).toMatchObject([
    { pc: 0x1000, issue: 15, complete: 60, end: 62 },
    { pc: 0x1004 },
  ]);
  expect(loads).toMatchObject([{ sequence: 0, issue: 15, response: 60 }]);
  expect(notes[0]).toMatch(/Inferred: a cycle is 500 ticks/);
});

test('a load that only retires late, behind a miss, is not taken for one', async () => {
  const log = [
    pipeViewRecord(1, 0x10, 'ld a0, 0(a1)', [1, 2, 3, 5, 6, 7, 100]),
    pipeViewRecord(2, 0x14, 'ld a2, 0(a3)', [1, 2, 3, 5, 6, 7, 100]),
    pipeViewRecord(3, 0x18, 'ld a4, 0(a5)', [1, 2, 3, 5, 6, 7, 100]),
    pipeViewRecord(4, 0x1c, 'add a6, a2, a0', [1, 2, 3, 5, 98, 99, 101]),
    pipeViewRecord(5, 0x20, 'addi a7, a4, 1', [1, 2, 3, 5, 80, 81, 101]),
  ];
  const { loads } = await importContent(log.join('  500: system.cpu: other output\n'));
  expect(loads).toMatchObject([
    { sequence: 0, response: 98 },
    { sequence: 2, response: 80 },
  ]);
});

test('the micro-ops of an instruction are one row, and tick 0 is a stage never reached', async () => {
  const log = [
    pipeViewRecord(1, 0x10, '  ADD_R_M : ld   t1, DS:[rax]', [1, 2, 3, 5, 6, 7, 50]),
    pipeViewRecord(2, 0x10, '  ADD_R_M : add   rbx, rbx, t1', [1, 2, 3, 5, 48, 49, 51], 1),
    pipeViewRecord(3, 0x13, '  NOP', [2, 3]),
  ];
  const { benchmarks, instructions, loads } = await importContent(log.join(''));
  expect(benchmarks[0].instructions).toBe(1);
  expect(instructions).toMatchObject([
    { text: 'ADD_R_M : ld t1, DS:[rax]', complete: 49, end: 51 },
    { flushed: 1, decode: 3, dispatch: Number.NaN, end: Number.NaN },
  ]);
  expect(loads).toMatchObject([{ sequence: 0, issue: 6, response: 48 }]);
});

test.each([
  ['MOV_R_M : ld   eax, DS:[rsi]', 'ADD_R_R : add   rbx, rbx, rax'],
  ['CMP_R_M : ld   t1d, DS:[rsi]', 'CMP_R_M : sub   t0d, ebx, t1d'],
])('an x86 load is known by its consumer: %s', async (load, consumer) => {
  const log = [
    pipeViewRecord(1, 0x10, '  DIV_R : div1   rax, rcx', [1, 2, 3, 5, 6, 98, 100]),
    pipeViewRecord(2, 0x14, `  ${load}`, [1, 2, 3, 5, 6, 7, 100]),
    pipeViewRecord(3, 0x18, `  ${consumer}`, [1, 2, 3, 5, 60, 61, 100]),
  ];
  expect((await importContent(log.join(''))).loads).toMatchObject([{ sequence: 1, response: 60 }]);
});
