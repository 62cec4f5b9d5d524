import { resolve } from 'node:path';
import { expect, test } from 'vitest';
import { measure } from '../../../analysis/measure/measure.ts';
import { Random } from '../../../analysis/vocabulary/random.ts';
import { loadTarget } from '../../../server/targets/load.ts';

function recorded(core) {
  const target = loadTarget(
    resolve(import.meta.dirname, `../../../microbenchmarks/recordings/${core}.jsonl`),
  );
  return [...target.results.values()].flatMap(([first]) => first);
}

/** From the RTL's source: the values that must be read, and those that a range must hold. */
const SOURCES = {
  rsd: {
    exact: {
      'core.issueOrder': 'out-of-order',
      'core.dispatchWidth': 2,
      'core.commitWidth': 2,
      'core.robSize': 64,
      'core.issueQueueSize': 16,
      'core.loadQueueSize': 16,
      'core.storeQueueSize': 16,
      'core.intRegisters': 64,
      'branch.predictor': 'gshare',
      'branch.historyBits': 10,
      'branch.entries': 2048,
      'branch.rasEntries': 4,
      'units.alu.latency': 1,
      'units.mul.latency': 5,
      'units.fadd.latency': 7,
      'units.fmul.latency': 7,
      'units.div.count': 1,
      'l1i.size': 4096,
      'l1i.ways': 2,
      'l1i.lineSize': 8,
      'l1d.size': 4096,
      'l1d.ways': 2,
      'l1d.lineSize': 8,
      'l1d.latency': 3,
      'l1d.mshrs': 2,
      'l1d.writePolicy': 'write-back',
      'l2.size': 0,
    },
    held: {
      'core.fetchWidth': 2,
      'branch.btbEntries': 1024,
      'units.alu.count': 2,
    },
  },
  biriscv: {
    exact: {
      'core.issueOrder': 'in-order',
      'core.dispatchWidth': 2,
      'core.stallOn': 'miss',
      'branch.predictor': 'bimodal',
      'branch.entries': 512,
      'branch.btbEntries': 32,
      'branch.rasEntries': 8,
      'units.alu.latency': 1,
      'units.mul.latency': 2,
      'units.div.earlyExit': 'none',
      'units.div.blocking': true,
      'l1i.size': 16384,
      'l1i.ways': 2,
      'l1i.lineSize': 32,
      'l1d.size': 16384,
      'l1d.ways': 2,
      'l1d.lineSize': 32,
      'l1d.latency': 2,
      'l1d.mshrs': 1,
      'l1d.writePolicy': 'write-back',
      'l2.size': 0,
      'memory.jitter': 0,
    },
    held: {
      'core.fetchWidth': 2,
      'core.commitWidth': 2,
      'units.alu.count': 2,
      'units.load.count': 1,
    },
  },
};

test.each(Object.entries(SOURCES))(
  'the recording of %s reads as its RTL source says',
  async (core, { exact, held }) => {
    const { parameters } = await measure(recorded(core));
    expect(
      Object.fromEntries(Object.keys(exact).map((key) => [key, parameters[key].value])),
    ).toEqual(exact);
    for (const [key, value] of Object.entries(held)) {
      expect(parameters[key].low, key).toBeLessThanOrEqual(value);
      expect(parameters[key].high ?? value, key).toBeGreaterThanOrEqual(value);
    }
  },
);

test('every curve that a reading names is there', async () => {
  const { parameters, curves } = await measure(recorded('rsd'));
  const named = Object.values(parameters).flatMap(({ curve }) => curve?.name ?? []);
  expect(curves.map(({ name }) => name)).toEqual(expect.arrayContaining(named));
});

test('without any one family of probes, the others are still read', async () => {
  const results = recorded('rsd').filter(({ benchmark }) => !benchmark.startsWith('chain.f'));
  const families = new Set(
    results.flatMap(({ benchmark }) => /^[a-z-]+(?=\.)/.exec(benchmark) ?? []),
  );
  for (const family of families) {
    const { parameters } = await measure(
      results.filter(({ benchmark }) => !benchmark.startsWith(`${family}.`)),
    );
    const numbers = Object.values(parameters).flatMap(({ value, low, high }) => [value, low, high]);
    expect(Object.keys(parameters).length, family).toBeGreaterThan(15);
    expect(
      numbers.filter((value) => typeof value === 'number' && !Number.isInteger(value)),
      family,
    ).toEqual([]);
  }
});

test('on a noisy board, repetitions keep the latencies and sizes', async () => {
  const random = new Random(1);
  // A little more time always, and now and then an interrupt.
  const disturb = (cycles) =>
    Math.round(cycles * (1 + 0.02 * random.fraction())) + (random.below(25) === 0 ? 5000 : 0);
  const quiet = recorded('biriscv');
  const runs = Array.from({ length: 7 }, () =>
    quiet.map(({ benchmark, cycles }) => ({ benchmark, cycles: disturb(cycles) })),
  );
  const { parameters } = await measure(runs.flat());
  for (const [key, truth] of Object.entries(SOURCES.biriscv.exact)) {
    // Noise may hide a difference of a cycle or two, and with it a choice, but never falsify it.
    const allowed = /\.(latency|size|ways|lineSize)$/.test(key) ? [truth] : [truth, null];
    expect(allowed, key).toContain(parameters[key]?.value ?? null);
  }
});
