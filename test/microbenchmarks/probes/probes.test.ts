import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { closeSync, mkdtempSync, openSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { measure } from '../../../analysis/measure/measure.ts';
import { stressOf } from '../../../analysis/measure/stresses.ts';
import { probePrograms } from '../../../microbenchmarks/probes/probes.ts';
import { suite } from '../../../microbenchmarks/suites.ts';
import { loadTarget } from '../../../server/targets/load.ts';
import { NAMED_PLATFORMS } from '../../../simulator/machine/platform.ts';
import { resolveParameters } from '../../../simulator/parameters/resolve.ts';
import { benchLines, printedBy } from '../../support/measuring.ts';
import { testWith } from '../../support/needs.ts';

const folder = mkdtempSync(join(tmpdir(), 'plumbline-probes-'));
afterAll(() => rmSync(folder, { recursive: true }));

const parameters = resolveParameters({ engine: 'functional' });
const coreOf = (isa, platform, changes = {}) => ({
  isa,
  platform: { ...NAMED_PLATFORMS[platform], ...changes },
});
const checksums = (lines) => lines.map(({ benchmark, checksum }) => `${benchmark} ${checksum}`);
const SPIKE = ['-M', 'spike', '-nographic', '-bios'];

for (const [core, qemu, flags] of [
  [coreOf('rv64gc', 'linux', { dataSize: 2 ** 22, textSize: 2 ** 20 }), 'qemu-riscv64', []],
  [
    coreOf('rv64imf', 'htif', { mmu: 'sv39', dataSize: 2 ** 22, textSize: 2 ** 16 }),
    'qemu-system-riscv64',
    SPIKE,
  ],
  [coreOf('rv32i', 'linux', { textSize: 2 ** 14, dataSize: 2 ** 15 }), 'qemu-riscv32', []],
]) {
  testWith(qemu)(
    `as ${core.isa} ${core.platform.kind} programs, probes print under qemu what they do here`,
    () => {
      const programs = probePrograms(core, false);
      const printed = programs.flatMap(({ build }) => {
        const elf = join(folder, 'probe.elf');
        writeFileSync(elf, build(), { mode: 0o755 });
        // qemu drops what a full pipe does not take.
        const log = join(folder, 'console.log');
        const output = openSync(log, 'w');
        execFileSync(qemu, [...flags, elf], {
          stdio: ['ignore', output, 'pipe'],
          timeout: 120_000,
        });
        closeSync(output);
        return benchLines(readFileSync(log, 'utf8'));
      });
      expect(printed.map(({ benchmark }) => benchmark)).toEqual(
        programs.flatMap(({ benchmarks }) => benchmarks),
      );
      expect(checksums(printed)).toEqual(checksums(printedBy(programs, { ...core, parameters })));
    },
  );
}

test.each(['rsd', 'biriscv'])(
  'the recording of %s holds the whole suite, with the right checksums',
  (name) => {
    const target = loadTarget(
      resolve(import.meta.dirname, `../../../microbenchmarks/recordings/${name}.jsonl`),
    );
    const programs = suite('default', target);
    const hashOf = ({ build }) => createHash('sha256').update(build()).digest('hex');
    expect(
      programs
        .filter((program) => !target.results.has(hashOf(program)))
        .map((program) => program.name),
    ).toEqual([]);
    const recorded = programs.flatMap((program) => target.results.get(hashOf(program))[0]);
    expect(checksums(recorded)).toEqual(checksums(printedBy(programs, { ...target, parameters })));
  },
);

test('a chain of multiplies prints the product', () => {
  const core = coreOf('rv32im', 'htif');
  const programs = probePrograms(core, true).filter(({ name }) => name === 'probe-latency');
  const { checksum } = printedBy(programs, { ...core, parameters }).find(
    ({ benchmark }) => benchmark === 'chain.mul.96',
  );
  expect(BigInt(`0x${checksum}`)).toBe(BigInt.asUintN(32, 0x1234567n * (-0x61c88647n) ** 96n));
});

test('names are unique, and each probe says what it stresses, which no workload does', () => {
  const programs = suite('default', coreOf('rv64gc', 'linux'));
  const names = programs.flatMap(({ benchmarks }) => benchmarks);
  expect(new Set(names).size).toBe(names.length);
  const isMislabelled = ({ kind, benchmarks }) =>
    benchmarks.some((name) => (stressOf(name) === null) === (kind === 'probe'));
  expect(programs.filter(isMislabelled).map(({ name }) => name)).toEqual([]);
});

test('on bare metal with Sv39, the probes turn translation on and find the TLB', async () => {
  const core = coreOf('rv64im', 'htif', { mmu: 'sv39', dataSize: 2 ** 22 });
  const programs = probePrograms(core, false).filter(({ name }) => name === 'probe-tlb-reach');
  const printed = printedBy(programs, {
    ...core,
    parameters: resolveParameters({ 'dtlb.entries': 24 }),
  });
  expect((await measure(printed)).parameters['dtlb.entries'].value).toBe(24);
});
