import { describe, expect, test } from 'vitest';
import { CHAINED_LOAD, FRESH_LOAD, IN_ORDER, loop, perStep, repeat, time } from '../timing.ts';

const FAST = { engine: 'fast' };
const INDEPENDENT = 'add t0, a1, a1';

describe.each([
  ['out of order', FAST],
  ['in order', { ...FAST, ...IN_ORDER }],
])('%s', (_, core) => {
  const step = (source, settings = {}) => perStep(source, { ...core, ...settings });

  test('a chain takes its latencies, and the delays between its units', () => {
    expect(step('mul a1, a1, a1', { 'units.mul.latency': 7 })).toBe(7);
    const delays = { 'bypass.mul.alu': 2, 'bypass.alu.mul': 1 };
    expect(step('mul a1, a1, a1\n addi a1, a1, 1', delays)).toBe(3 + 2 + 1 + 1);
  });

  test('independent instructions go at the narrowest width', () => {
    for (const key of [
      'core.fetchWidth',
      'core.dispatchWidth',
      'core.commitWidth',
      'units.alu.count',
    ]) {
      expect(step(INDEPENDENT, { [key]: 2 }), key).toBe(1 / 2);
    }
  });

  test('two dividers that are not pipelined start two divisions a latency', () => {
    expect(step('div t0, a1, a1', { 'units.div.count': 2, 'units.div.latency': 18 })).toBe(9);
  });

  test('a chain of misses takes the latency of memory each, and k MSHRs overlap k misses', () => {
    expect(step(CHAINED_LOAD)).toBe(4 + 100 + 2);
    const four = [0, 1, 2, 3].map((i) => FRESH_LOAD.replace('t0', `t${i}`)).join('\n');
    for (const mshrs of [1, 2, 3]) expect(step(four, { 'l1d.mshrs': mshrs })).toBe(400 / mshrs);
  });

  test('a taken jump ends its fetch block, and then costs its bubble', () => {
    const turn = (turns) => time(loop('nop', turns), { ...core, 'branch.takenBubble': 2 }).cycles;
    expect((turn(200) - turn(100)) / 100).toBe(1 + 2);
  });

  test('stores that wait for each miss take its latency, a cycle to write and their penalty', () => {
    const cost = (penalty) =>
      step('sd a1, 0(s0)\n addi s0, s0, 64', {
        'lsu.storeMiss': 'wait',
        'lsu.storeMissPenalty': penalty,
      });
    expect([0, -3, 2].map(cost)).toEqual([100 + 1, 100 + 1 - 3, 100 + 1 + 2]);
  });
});

test('a misprediction costs the front end, the way to issue, the branch and its resolution', () => {
  const settings = {
    ...FAST,
    'core.frontendDepth': 7,
    'core.issueDepth': 2,
    'core.resolveDepth': 3,
  };
  expect(perStep('beqz zero, 1f\n nop\n 1:', settings)).toBe(7 + 2 + 1 + 3);
});

test('a walk undoes a full window behind a branch that waits for a miss', () => {
  const settings = { ...FAST, 'core.recovery': 'walk', 'core.robSize': 32, 'core.walkWidth': 2 };
  const { counters } = time('ld t0, 0(s0)\n beqz t0, 1f\n nop\n 1:', settings);
  expect([counters['recovery.walked'], counters['recovery.cycles']]).toEqual([32, 16]);
});

test('a ROB of n instructions overlaps the misses that fit in it', () => {
  const settings = { ...FAST, 'core.robSize': 8, 'l1d.mshrs': 32 };
  // An entry is held from dispatch, through issue and the miss, to commit.
  expect(perStep(FRESH_LOAD, settings)).toBe((1 + 104 + 1) / 4);
});

test("the wait for a divider is no part of a division's latency", () => {
  const body = `ld t0, 0(s0)\n div t1, t0, a1\n ${repeat('div t2, a1, a1', 8)}`;
  const { counters } = time(body, { ...FAST, 'units.div.latency': 18 });
  expect(counters['units.div.cycles']).toBe(9 * 18);
  expect(counters['units.div.waitCycles']).toBeGreaterThan(7 * 18);
});

test('a younger division uses the divider while an older one waits for a miss', () => {
  const miss = 'ld t0, 0(s0)\n div t1, t0, a1';
  expect(time(`${miss}\n ${repeat('div t2, a1, a1', 4)}`, FAST).cycles).toBe(
    time(miss, FAST).cycles + 1,
  );
});

test('a value that goes through a store and a load takes the latency of forwarding', () => {
  expect(perStep('sd a1, 0(s0)\n ld a1, 0(s0)', { ...FAST, 'lsu.forwardDelay': 2 })).toBe(4 + 2);
});

test('a load that passes its store is replayed: every time, or once where a predictor learns', () => {
  const body = loop('div t0, s0, a1\n sd a1, 0(t0)\n ld a1, 0(s0)', 10);
  const violations = (policy) =>
    time(body, { ...FAST, 'lsu.dependence': policy }).counters['lsu.violations'];
  expect(['speculate', 'store-set', 'wait-table', 'wait'].map(violations)).toEqual([10, 1, 1, 0]);
});
