import { expect, test } from 'vitest';
import { explore } from '../../../analysis/what-if/exploration.ts';
import { predictorOf } from '../../../analysis/what-if/predictor.ts';
import { readElf } from '../../../simulator/machine/elf.ts';
import { NAMED_PLATFORMS } from '../../../simulator/machine/platform.ts';
import { resolveParameters } from '../../../simulator/parameters/resolve.ts';
import { simulate } from '../../../simulator/simulate.ts';
import { LATENCY_KEYS } from '../../../simulator/what-if/causes.ts';
import { storageBits } from '../../../simulator/what-if/storage.ts';
import { latenciesOf, Study } from '../../../simulator/what-if/study.ts';
import { traced } from '../../support/traces.ts';
import { elfOf, LINUX_EXIT } from '../machine/support.ts';
import { CHAINED_LOAD, FRESH_LOAD, IN_ORDER, loop, PLAIN, repeat } from '../timing.ts';

const TURNS = 1000;

function studied(body, settings = {}) {
  const source = `.globl _start\n_start: la s0, buffer\n li s1, 12345\n ${loop(body, TURNS)}\n li a0, 0\n ${LINUX_EXIT}\n .bss\n .balign 4096\n buffer: .zero 0x100000`;
  const program = readElf(elfOf(source), 'test.elf');
  const parameters = resolveParameters(PLAIN, settings);
  const options = { name: 'test', parameters, platform: NAMED_PLATFORMS.linux };
  const {
    result: { cycles },
    trace,
    fills,
  } = traced(program, options);
  const study = new Study(parameters);
  const graph = study.graphOf(trace, fills);
  study.follow(graph, {});
  const predict = predictorOf({
    keys: LATENCY_KEYS,
    latencies: latenciesOf(parameters),
    cycles,
    stretches: [explore(study.finderOf(graph))],
  });
  return {
    path: study.criticalPath(cycles),
    cycles,
    perTurn: (changes) => predict(changes) / TURNS,
    errorAt: (changes) =>
      Math.abs(
        predict(changes) /
          simulate(program, { ...options, parameters: { ...parameters, ...changes } }).benchmarks[0]
            .cycles -
          1,
      ),
  };
}

/** Four multiplies of 3 cycles in a chain, beside eight additions in another. */
const TWO_CHAINS = `${repeat('mul a2, a2, a2', 4)}\n${repeat('addi a3, a3, 1', 8)}`;

test('the critical path is the longer chain, and its parts sum to the cycles', () => {
  const { path, cycles } = studied(TWO_CHAINS);
  expect(path.parts[0].cause).toBe('multiply latency');
  expect(path.parts[0].cycles / TURNS).toBeCloseTo(12, 1);
  expect(path.parts.reduce((sum, part) => sum + part.cycles, 0)).toBeCloseTo(cycles);
  const heavy = path.lines.filter((line) => line.cycles > TURNS);
  expect(heavy.map(({ text, executions }) => [text, executions])).toEqual(
    Array(4).fill(['mul a2, a2, a2', TURNS]),
  );
});

test.each(['detailed', 'fast'])(
  'shortening one chain exposes the other, in a trace of the %s engine',
  (engine) => {
    const { perTurn } = studied(TWO_CHAINS, { engine });
    expect(perTurn({ 'units.mul.latency': 1 })).toBeCloseTo(8, 0);
    expect(perTurn({ 'units.mul.latency': 7 })).toBeCloseTo(28, 0);
    expect(perTurn({ 'units.mul.latency': 5, 'units.alu.latency': 3 })).toBeCloseTo(24, 0);
  },
);

test('a chain of misses takes the whole latency each, and independent ones share the MSHRs', () => {
  expect(studied(CHAINED_LOAD).perTurn({ 'memory.latency': 250 })).toBeCloseTo(4 + 250 + 2, -0.5);
  expect(studied(FRESH_LOAD, { 'l1d.mshrs': 4 }).perTurn({ 'memory.latency': 300 })).toBeCloseTo(
    300 / 4,
    0,
  );
});

const RANDOM_BRANCH =
  'slli t0, s1, 13\n xor s1, s1, t0\n srli t0, s1, 7\n xor s1, s1, t0\n slli t0, s1, 17\n xor s1, s1, t0\n bltz s1, 1f\n addi a3, a3, 1\n1:';

test.each([
  [
    'prefetches that were on time come late',
    `${CHAINED_LOAD}\n${repeat('addi s0, s0, 0', 30)}`,
    { 'l1d.prefetcher': 'stride' },
    { 'memory.latency': 400 },
  ],
  [
    'page walks miss in the caches',
    'ld t0, 0(s0)\n add s0, s0, t0\n addi s0, s0, 1024',
    { 'dtlb.entries': 4, 'walk.cacheSize': 0, 'l1d.perfect': true },
    { 'memory.latency': 300 },
  ],
  [
    'stores that miss fill the queue',
    'sd a0, 0(s0)\n addi s0, s0, 64',
    {},
    { 'memory.latency': 300 },
  ],
  [
    'a value passes through memory',
    'ld t0, 0(s0)\n addi t0, t0, 1\n sd t0, 0(s0)',
    {},
    { 'l1d.latency': 9 },
  ],
  ['mispredictions refill a deeper front end', RANDOM_BRANCH, {}, { 'core.frontendDepth': 17 }],
  [
    'an in-order core waits for each result',
    `${TWO_CHAINS}\n${FRESH_LOAD}\n add a4, a4, t0`,
    IN_ORDER,
    { 'memory.latency': 30, 'units.mul.latency': 9 },
  ],
  [
    'a fill waits until its dirty victim is written',
    'sd a0, 0(s0)\n addi s0, s0, 64',
    {
      ...IN_ORDER,
      'l1d.size': '16KiB',
      'l1d.writebackFirst': true,
      'l1d.mshrs': 1,
      'lsu.storeMiss': 'stall',
    },
    { 'memory.latency': 25 },
  ],
  [
    'short lines meet in one bank of memory',
    'ld t0, 0(s0)\n addi s0, s0, 8',
    { 'l1d.lineSize': 8, 'l1d.mshrs': 2, 'memory.banks': 4, 'memory.interval': 20 },
    { 'memory.latency': 25 },
  ],
  [
    'a divider is not pipelined',
    'div a2, s1, s1\n div a3, s1, s1',
    { 'units.div.earlyExit': 'dividend' },
    { 'units.div.latency': 60 },
  ],
])('the prediction follows simulation where %s', (_, body, settings, changes) => {
  const { errorAt, perTurn } = studied(body, settings);
  expect(Math.abs(perTurn(changes) / perTurn({}) - 1)).toBeGreaterThan(0.2);
  expect(errorAt(changes)).toBeLessThan(0.05);
});

test.each([
  ['detailed', 0.01],
  ['fast', 0.03],
])('on the %s engine, a branch that resolves later leaves a longer walk', (engine, limit) => {
  const settings = { engine, 'core.recovery': 'walk', 'core.walkWidth': 1, 'core.robSize': 64 };
  const { errorAt } = studied(RANDOM_BRANCH, settings);
  // At 4 cycles the wrong path fills the ROB, and at 2 it does not.
  for (const latency of [2, 4])
    expect(errorAt({ 'units.alu.latency': latency })).toBeLessThan(limit);
});

test('storage grows by the bits of what is added, times its ports', () => {
  const added = (settings) =>
    storageBits(resolveParameters(settings)) - storageBits(resolveParameters());
  // An entry of 64 bits, four ports to dispatch and four to commit.
  expect(added({ 'core.robSize': 138 })).toBe(10 * 64 * 8);
  // 512 more lines, each with a tag of 28 bits and 4 of state, for two load units.
  expect(added({ 'l1d.size': '64KiB', 'l1d.ways': 16 })).toBe(512 * (512 + 28 + 4) * 2);
  expect(added({ 'memory.latency': 1 })).toBe(0);
});
