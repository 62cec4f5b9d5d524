import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect } from 'vitest';
import { parseBenchLine } from '../../../analysis/vocabulary/bench-line.ts';
import { targetOf } from '../../../microbenchmarks/compiler/target.ts';
import {
  WORKLOADS,
  workloadPrograms,
  workloadSource,
} from '../../../microbenchmarks/workloads/workloads.ts';
import { NAMED_PLATFORMS } from '../../../simulator/machine/platform.ts';
import { testWith } from '../../support/needs.ts';

const folder = mkdtempSync(join(tmpdir(), 'plumbline-workloads-'));
afterAll(() => rmSync(folder, { recursive: true }));

const hostChecksums = new Map();

/** What the host's own compiler makes of a workload's C. */
function hostChecksum(name, core) {
  const source = workloadSource(
    WORKLOADS.find((workload) => workload.name === name),
    core,
  );
  const suffix = targetOf(core.isa).realBytes === 4 && source.includes('real') ? 'f' : '';
  const text = `
    typedef unsigned u32; typedef unsigned char u8; typedef short s16; typedef int (*Handler)(int);
    typedef ${suffix ? 'float' : 'double'} real;
    #define fma __builtin_fma${suffix}
    #define sqrt __builtin_sqrt${suffix}
    ${source}
    int main() { setup(); __builtin_printf("%08x", kernel()); }`;
  if (!hostChecksums.has(text)) {
    const executable = join(folder, 'host');
    const flags = ['-w', '-fwrapv', '-ffp-contract=off', '-o', executable];
    execFileSync('gcc', [...flags, '-x', 'c', '-', '-lm'], { input: text });
    hostChecksums.set(text, execFileSync(executable, { encoding: 'utf8' }));
  }
  return hostChecksums.get(text);
}

const small = { textSize: 16 * 1024, dataSize: 16 * 1024 };
const medium = { textSize: 60 * 1024, dataSize: 256 * 1024 };
const SPIKE = ['-M', 'spike', '-nographic', '-bios'];

for (const [isa, platform, sizes, qemu, flags] of [
  ['rv64gc', 'linux', {}, 'qemu-riscv64', []],
  ['rv32i', 'linux', small, 'qemu-riscv32', []],
  ['rv64i', 'htif', medium, 'qemu-system-riscv64', SPIKE],
  ['rv32imf', 'htif', medium, 'qemu-system-riscv32', SPIKE],
]) {
  testWith('gcc', qemu)(
    `as ${isa} ${platform} programs under qemu, workloads print the checksums of their C`,
    () => {
      const core = { isa, platform: { ...NAMED_PLATFORMS[platform], ...sizes } };
      const programs = workloadPrograms(core, false);
      expect(programs.length).toBeGreaterThanOrEqual(20);
      for (const { name, build } of programs) {
        const elf = join(folder, 'workload.elf');
        writeFileSync(elf, build(), { mode: 0o755 });
        const output = execFileSync(qemu, [...flags, elf], { encoding: 'utf8', timeout: 60_000 });
        expect(parseBenchLine(output)).toMatchObject({
          benchmark: name,
          checksum: hostChecksum(name, core),
        });
      }
    },
  );
}
