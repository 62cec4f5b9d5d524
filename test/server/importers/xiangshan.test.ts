import { expect, test } from 'vitest';
import { stackOf } from '../../../analysis/vocabulary/stack.ts';
import { perfDump, robCounters } from './examples.ts';
import { benchmarkIn } from './support.ts';

/** A log whose counters are dumped and cleared after each of these numbers of cycles. */
function logOf(...windows) {
  let time = -1;
  const dumps = windows.map((cycles) => {
    time += cycles;
    return perfDump(time, robCounters(cycles, 2 * cycles));
  });
  return dumps.join('other output\n');
}

test('the dump at the end of the warm-up is left out, and nothing is subtracted', async () => {
  expect(await benchmarkIn(logOf(7321, 5432))).toMatchObject({
    cycles: 5432,
    instructions: 10_864,
  });
  expect(await benchmarkIn(logOf(7321, 5432), { dump: 1 })).toMatchObject({ cycles: 7321 });
});

test('periodic dumps are added up, from the end of any warm-up', async () => {
  expect(await benchmarkIn(logOf(10_000, 10_000, 345))).toMatchObject({ cycles: 20_345 });
  expect(await benchmarkIn(logOf(4096, 4096, 4096, 45))).toMatchObject({ cycles: 12_333 });
  expect(await benchmarkIn(logOf(10_000, 7321, 2679, 10_000, 345))).toMatchObject({
    cycles: 13_024,
  });
});

test('of dumps that did not clear the counters, the last is taken', async () => {
  const log = perfDump(776, robCounters(777, 700)) + perfDump(1233, robCounters(1234, 1000));
  expect(await benchmarkIn(log)).toMatchObject({ cycles: 1234 });
});

test('top-down reasons make the stack, with the wrong path taken out of NoStall', async () => {
  const reasons = {
    NoStall: 1500,
    FlushedInsts: 100,
    TAGEMissBubble: 400,
    ControlRecoveryStall: 500,
    FetchFragBubble: 500,
    LoadMemStall: 2000,
    IntFlStall: 1000,
  };
  const counters = Object.entries(reasons).map(([name, slots]) => [`dispatch: ${name}`, slots]);
  const result = await benchmarkIn(
    perfDump(999, { ...robCounters(1000, 1000), ...Object.fromEntries(counters) }),
  );
  expect(stackOf(result.counters, 6)).toEqual({
    retiring: 1,
    badSpeculation: 1.5,
    frontend: 0.5,
    backend: 3,
  });
  expect(result.counters).toMatchObject({
    'slots.backend.memory.dram': 2000,
    'slots.backend.core.registers': 1000,
  });
});

test('each core is a segment, and the instances of a module add up', async () => {
  const forwards = { 'LoadUnit_0: s2_full_forward': 3, 'LoadUnit_1: s2_full_forward': 4 };
  const log =
    perfDump(99, robCounters(100, 10)) +
    perfDump(99, { ...robCounters(100, 80), ...forwards }, 'core_with_l2_1');
  const result = await benchmarkIn(log);
  expect(result).toMatchObject({ instructions: 80, counters: { 'lsu.forwards': 7 } });
  expect(result.segments.map(({ instructions }) => instructions)).toEqual([10, 80]);
});
