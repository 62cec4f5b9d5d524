import { expect, test } from 'vitest';
import { FRESH_LOAD, loop, perStep, time } from '../timing.ts';

const HITS = { 'l1d.perfect': true };
const FRESH_STORE = 'sd a1, 0(s0)\n addi s0, s0, 64';

test('a value that goes through a store and a load takes the latency of forwarding', () => {
  const step = 'sd a2, 0(s0)\n ld a2, 0(s0)';
  expect(perStep(step, { ...HITS, 'lsu.forwardDelay': 2 })).toBe(4 + 2);
});

test('a load that its store does not cover waits until that has committed and written', () => {
  // The load, the store, its commit, and the write in the same cycle.
  expect(
    perStep('sb a2, 0(s0)\n ld a2, 0(s0)', {
      ...HITS,
      'lsu.splitStores': false,
      'lsu.dependence': 'wait',
    }),
  ).toBe(4 + 1 + 1);
});

test('loads and stores that share a port take turns', () => {
  const step = 'sd a1, 0(s0)\n ld t0, 8(s0)';
  const settings = { ...HITS, 'units.load.count': 1 };
  expect([perStep(step, settings), perStep(step, { ...settings, 'lsu.sharedPort': true })]).toEqual(
    [1, 2],
  );
});

test('stores that wait for each miss take its latency and a cycle to write, and others fill every MSHR', () => {
  expect(perStep(FRESH_STORE, { 'lsu.storeMiss': 'wait', 'l1d.size': 2 ** 17 })).toBe(100 + 1);
  expect(perStep(FRESH_STORE, { 'l1d.mshrs': 4, 'l1d.size': 2 ** 17 })).toBe(100 / 4);
});

test('a store miss can be quicker than a load miss', () => {
  const settings = { 'lsu.storeMiss': 'wait', 'l1d.size': 2 ** 17, 'lsu.storeMissPenalty': -3 };
  expect(perStep(FRESH_STORE, settings)).toBe(100 + 1 - 3);
});

test('an MSHR that is held after its fill delays the next miss', () => {
  expect(perStep(FRESH_LOAD, { 'l1d.mshrs': 1, 'l1d.mshrHold': 3 })).toBe(100 + 3);
});

test('a miss that locks its set holds up a miss to that set, and no other', () => {
  const added = (offset) => {
    const cycles = (locks) =>
      time(
        'ld t0, 0(s0)\n ld t1, 0(s1)',
        { 'l1d.locksSets': locks },
        { setup: `li s1, ${offset}\n add s1, s1, s0` },
      ).cycles;
    return cycles(true) - cycles(false);
  };
  // The 32 KiB are eight ways of 4 KiB.
  expect([4096, 64, 8].map(added)).toEqual([100, 0, 0]);
});

test('a dirty victim adds its penalty to a miss', () => {
  const settings = { 'lsu.storeMiss': 'wait', 'l1d.size': 1024, 'l1d.writebackPenalty': 7 };
  expect(perStep(FRESH_STORE, settings)).toBe(100 + 1 + 7);
});

test('a replayed load keeps its MSHR, so that the next one goes round the replay loop again', () => {
  const cycles = (settings) =>
    time('ld t0, 0(s0)\n ld t1, 64(s0)', { 'l1d.mshrs': 1, 'units.load.count': 1, ...settings })
      .cycles;
  // The second load follows the first one's replay by a cycle, and finds the MSHR taken.
  expect(cycles({ 'core.replayQueueSize': 16, 'core.replayDepth': 9 }) - cycles({})).toBe(1 + 9);
});

test('the store buffer takes committed stores out of the store queue', () => {
  const body = `${FRESH_STORE}\n`.repeat(8);
  const cycles = (buffer) =>
    time(body, { 'core.storeQueueSize': 4, 'lsu.storeBufferSize': buffer, 'lsu.storeMiss': 'wait' })
      .cycles;
  // The last store finds room once all but 4 + buffer have written.
  expect(cycles(1) - cycles(2)).toBe(100 + 1);
});

test('stores to one line that wait in a merging buffer write as one', () => {
  const body = [0, 64, 72, 80].map((offset) => `sd a1, ${offset}(s0)`).join('\n');
  const { counters } = time(`${body}\n fence`, {
    'lsu.storeMerging': true,
    'lsu.storeMiss': 'wait',
  });
  expect([counters['lsu.mergedStores'], counters['l1d.accesses']]).toEqual([2, 2]);
});

test('a load that passes its store is replayed: every time, or once where a predictor learns', () => {
  const body = loop('div t0, s0, a1\n sd a1, 0(t0)\n ld t1, 0(s0)', 20);
  const violations = (dependence) =>
    time(body, { ...HITS, 'lsu.dependence': dependence }).counters['lsu.violations'];
  expect(['speculate', 'store-set', 'wait-table', 'wait', 'perfect'].map(violations)).toEqual([
    20, 1, 1, 0, 0,
  ]);
});

test('a load that must wait for every store address joins the chain of one that it never meets', () => {
  const step = 'mul t0, s0, a1\n sd zero, 8(t0)\n ld t1, 0(s1)\n add s0, s0, t1';
  const cost = (dependence, delay = 0) =>
    perStep(
      step,
      { ...HITS, 'lsu.dependence': dependence, 'lsu.wakeDelay': delay },
      { setup: 'mv s1, s0' },
    );
  expect([cost('store-set'), cost('wait')]).toEqual([1, 3 + 4 + 1]);
  expect(cost('wait', 2)).toBe(3 + 2 + 4 + 1);
});

test('a coarse overlap check runs two misses one after the other', () => {
  const body = 'ld t0, 0(s0)\n sd a1, 72(s0)\n ld t1, 64(s0)';
  const exact = time(body);
  const coarse = time(body, { 'lsu.overlapBytes': 16 });
  // The second load goes in the cycle in which the first one and the store commit.
  expect(coarse.cycles - exact.cycles).toBe(104 + 1);
  expect(coarse.counters['l1d.misses']).toBe(exact.counters['l1d.misses']);
});
