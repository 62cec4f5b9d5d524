import { expect, test } from 'vitest';
import { CHAINED_LOAD, FRESH_LOAD, loop, perStep, repeat, time } from '../timing.ts';

const KiB = 1024;
const L2 = { 'l2.size': 256 * KiB, 'l2.latency': 10 };
const L3 = { ...L2, 'l3.size': 1024 * KiB, 'l3.latency': 30 };

/** Loads of these offsets, each after the one before has ended. */
const visit = (offsets, access = 'ld t0') =>
  offsets
    .map((offset) => `li t1, ${offset}\n add t1, t1, s0\n ${access}, 0(t1)\n fence`)
    .join('\n');
const lines = (count, stride = 64) => Array.from({ length: count }, (_, index) => index * stride);
const countersOf = (body, settings, setup) =>
  time(body, { 'branch.perfect': true, ...settings }, { setup }).counters;

test('a load takes the latencies of every level down to the one that holds its line', () => {
  const warm = `mv s1, s0\n ${repeat(FRESH_LOAD, 384)}\n fence\n mv s0, s1`;
  expect(perStep(CHAINED_LOAD, L3, { setup: warm })).toBe(2 + 4);
  expect(perStep(CHAINED_LOAD, { ...L3, 'l1d.size': KiB }, { setup: warm })).toBe(2 + 4 + 10);
  expect(
    perStep(CHAINED_LOAD, { ...L3, 'l1d.size': KiB, 'l2.size': 2 * KiB }, { setup: warm }),
  ).toBe(2 + 4 + 10 + 30);
  expect(perStep(CHAINED_LOAD, L3)).toBe(2 + 4 + 10 + 30 + 100);
});

test('a scratchpad answers in its own latency, and no cache sees the access', () => {
  const scratchpad = { 'scratchpad.size': 2 ** 30, 'scratchpad.latency': 2 };
  expect(perStep(CHAINED_LOAD, scratchpad)).toBe(2 + 2);
  expect(countersOf(CHAINED_LOAD, scratchpad)['l1d.accesses']).toBe(0);
});

test.each([1, 2, 4, 8])('%i MSHRs overlap exactly as many misses, at either level', (mshrs) => {
  expect(perStep(FRESH_LOAD, { 'l1d.mshrs': mshrs })).toBe(100 / mshrs);
  expect(perStep(FRESH_LOAD, { ...L2, 'l1d.mshrs': 16, 'l2.mshrs': mshrs })).toBe(100 / mshrs);
  const { histograms } = time(repeat(FRESH_LOAD, 100), { 'l1d.mshrs': mshrs });
  expect(histograms['mlp.memory'].length - 1).toBe(mshrs);
});

test('a second miss to the same line takes no MSHR', () => {
  const step = `ld t1, 8(s0)\n ${FRESH_LOAD}`;
  expect(perStep(step, { 'l1d.mshrs': 2 })).toBe(100 / 2);
  expect(countersOf(step, {})).toMatchObject({ 'l1d.misses': 1, 'l1d.merges': 1 });
  expect(countersOf(step, { 'count.mergedMisses': true })['l1d.misses']).toBe(2);
});

test('a blocking cache serves one miss at a time, whatever its MSHRs', () => {
  expect(perStep(FRESH_LOAD, { 'l1d.blocking': true })).toBe(101);
});

test('one port, or one bank in common, lets one load through a cycle', () => {
  const cost = (second, settings) =>
    perStep(`ld t0, 0(s0)\n ld t1, ${second}(s0)`, { 'l1d.perfect': true, ...settings });
  expect([cost(8, {}), cost(8, { 'l1d.ports': 1 })]).toEqual([1, 2]);
  expect([cost(8, { 'l1d.banks': 4 }), cost(32, { 'l1d.banks': 4 })]).toEqual([1, 2]);
});

test('a stream runs at the bandwidth of the fill bus, the channel or the banks', () => {
  const many = { 'l1d.mshrs': 32 };
  expect(perStep(FRESH_LOAD, { ...many, 'l1d.fillBytes': 4 })).toBe(64 / 4);
  expect(perStep(FRESH_LOAD, { ...many, 'memory.interval': 12 })).toBe(12);
  expect(perStep(FRESH_LOAD, { ...many, 'memory.banks': 1 })).toBe(100);
  expect(perStep(CHAINED_LOAD, { 'l1d.fillBytes': 4, 'memory.interval': 12 })).toBe(2 + 104);
});

test('jitter adds half its range on average, and follows the seed', () => {
  const cost = (seed) => perStep(CHAINED_LOAD, { 'memory.jitter': 20, seed });
  // The mean of 192 draws from 0 to 20 has a standard deviation of 0.44.
  expect(Math.abs(cost(1) - (106 + 10))).toBeLessThan(1.5);
  expect(cost(1)).toBe(cost(1));
  expect(cost(1)).not.toBe(cost(2));
});

test('a memory that answers in order adds up the jitter of a stream, which MSHRs otherwise overlap', () => {
  const cost = (inOrder) =>
    perStep(FRESH_LOAD, { 'memory.jitter': 20, 'l1d.mshrs': 16, 'memory.inOrder': inOrder });
  expect(Math.abs(cost(true) - (1 + 10))).toBeLessThan(1.5);
  expect(Math.abs(cost(false) - (100 + 10) / 16)).toBeLessThan(0.5);
});

test('a fill that waits for its dirty victim takes a write and a read', () => {
  const step = `sd a1, 8(s0)\n fence\n ${CHAINED_LOAD}`;
  const small = { 'l1d.size': KiB, 'memory.writeLatency': 30 };
  expect(perStep(step, { ...small, 'l1d.writebackFirst': true }) - perStep(step, small)).toBe(30);
});

test('write-back writes a line once, and write-through once for each store', () => {
  const body = `${visit([0, 8, 16], 'sd a1')}\n ${visit(lines(17).slice(1))}`;
  const writes = (policy) =>
    countersOf(body, { 'l1d.size': KiB, 'l1d.writePolicy': policy })['memory.writes'];
  expect([writes('write-back'), writes('write-through')]).toEqual([1, 3]);
});

test('each replacement policy has its own victim', () => {
  // A B C D fill the set. After A and C again, E evicts B by LRU and by the tree, and A by FIFO.
  const [a, b, c, d, e] = lines(5);
  const survives = (line, replacement, order) => {
    const set = { 'l1d.size': 256, 'l1d.ways': 4, 'l1d.replacement': replacement };
    return countersOf(visit([line]), set, visit([a, b, c, d, ...order, e]))['l1d.hits'] === 1;
  };
  const victim = (replacement, order) =>
    [a, b, c, d].find((line) => !survives(line, replacement, order));
  expect(['lru', 'plru', 'fifo', 'rotate'].map((policy) => victim(policy, [a, c]))).toEqual([
    b,
    b,
    a,
    a,
  ]);
  // After A alone, the tree turns to its other half, although B is older.
  expect(['lru', 'plru'].map((policy) => victim(policy, [a]))).toEqual([b, c]);
});

test('random replacement keeps part of a loop that LRU loses whole', () => {
  const body = loop(visit(lines(5)), 100);
  const misses = (replacement) =>
    countersOf(body, { 'l1d.size': 256, 'l1d.ways': 4, 'l1d.replacement': replacement })[
      'l1d.misses'
    ];
  expect(misses('lru')).toBe(500);
  // The one absent line is on average 2.5 accesses away.
  expect(Math.abs(misses('random') - 500 / 2.5)).toBeLessThan(30);
});

test('an exclusive L2 adds its capacity to that of the L1, and an inclusive one takes lines back', () => {
  const equal = { 'l1d.size': 512, 'l1i.size': 512, 'l2.size': 512 };
  const reads = (inclusion, offsets) =>
    countersOf(loop(visit(offsets), 4), { ...equal, 'l2.inclusion': inclusion })['memory.accesses'];
  expect([reads('exclusive', lines(16)), reads('non-inclusive', lines(16))]).toEqual([16, 64]);
  // Line 0 stays hot in the L1, so the L2 never sees it used, and evicts it after eight others.
  const hot = lines(9)
    .slice(1)
    .flatMap((line) => [0, line]);
  const refetched = (inclusion) =>
    countersOf(visit([0]), { ...equal, 'l2.inclusion': inclusion }, visit(hot))['l1d.misses'];
  expect([refetched('inclusive'), refetched('non-inclusive')]).toEqual([1, 0]);
});

test('a flushed line is read again', () => {
  expect(countersOf(`${visit([0])}\n cbo.flush (s0)\n ${visit([0])}`, L2)['memory.accesses']).toBe(
    2,
  );
});

const PAGE_STEP = 'ld t0, 0(s0)\n add s0, s0, t0\n add s0, s0, s1';

test('a TLB miss costs the second level, and then a walk of three reads', () => {
  const settings = {
    'l1d.perfect': true,
    'dtlb.entries': 16,
    'l2tlb.latency': 7,
    'walk.cacheSize': 0,
  };
  const stride = 'li s1, 4096';
  const warm = `${stride}\n mv s2, s0\n ${repeat(PAGE_STEP, 384)}\n mv s0, s2`;
  expect(perStep(PAGE_STEP, settings, { setup: warm })).toBe(2 + 4 + 7);
  expect(perStep(PAGE_STEP, settings, { setup: stride })).toBe(2 + 4 + 7 + 3 * (1 + 100));
});

test('a page-walk cache that drops clean lines above an exclusive L2 sends walks to memory', () => {
  const settings = {
    ...L2,
    'l2.inclusion': 'exclusive',
    'dtlb.entries': 4,
    'l2tlb.entries': 0,
    'walk.cacheSize': 256,
  };
  const pages = visit(lines(16, 8 * 4096 + 64));
  const fromMemory = (drops) =>
    countersOf(pages, { ...settings, 'walk.dropsCleanLines': drops }, pages)['walk.memoryReads'];
  expect([fromMemory(false), fromMemory(true)]).toEqual([0, 16]);
});
