import { expect, test } from 'vitest';
import { suite } from '../../../microbenchmarks/suites.ts';
import { readElf } from '../../../simulator/machine/elf.ts';
import { NAMED_PLATFORMS } from '../../../simulator/machine/platform.ts';
import { PRESETS } from '../../../simulator/parameters/presets.ts';
import { resolveParameters } from '../../../simulator/parameters/resolve.ts';
import { simulate } from '../../../simulator/simulate.ts';
import { elfOf, LINUX_EXIT } from '../machine/support.ts';

const platform = NAMED_PLATFORMS.linux;

const run = (elf, ...patches) =>
  simulate(readElf(elf, 'test.elf'), {
    name: 'test',
    platform,
    parameters: resolveParameters(...patches),
    brief: true,
  });

test('with the xiangshan preset, fast is within 5% mean CPI of detailed on the workloads', () => {
  const { isa, parameters } = PRESETS.xiangshan;
  const errors = suite('workloads', { isa, platform }).map((program) => {
    const [detailed, fast] = ['detailed', 'fast'].map(
      (engine) => run(program.build(), parameters, { engine }).benchmarks[0],
    );
    return Math.abs(fast.cycles / detailed.cycles - 1);
  });
  expect(errors.length).toBeGreaterThan(30);
  expect(errors.reduce((sum, error) => sum + error) / errors.length).toBeLessThan(0.05);
});

test('a parameter that the fast engine ignores is named, if it is set and would apply', () => {
  const warnings = (patch) => run(elfOf(LINUX_EXIT), { engine: 'fast' }, patch).warnings;
  expect(warnings({ 'core.replayQueueSize': 8 })).toEqual([
    expect.stringContaining('ignores core.replayQueueSize'),
  ]);
  expect(warnings({ 'core.replayQueueSize': 8, 'core.issueOrder': 'in-order' })).toEqual([]);
  expect(warnings({})).toEqual([]);
});

test('a brief simulation takes the same cycles as a full one', () => {
  const { isa, parameters: preset } = PRESETS.xiangshan;
  const parameters = resolveParameters(preset, {
    engine: 'fast',
    'l1d.size': 4096,
    'l1i.size': 512,
  });
  for (const program of suite('workloads', { isa, platform }).slice(0, 8)) {
    const [brief, full] = [true, false].map((isBrief) =>
      simulate(readElf(program.build(), 'test.elf'), {
        name: 'test',
        platform,
        parameters,
        brief: isBrief,
      }),
    );
    expect(brief.benchmarks[0].cycles, program.name).toBe(full.benchmarks[0].cycles);
  }
});
