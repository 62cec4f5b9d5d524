import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { CLI, sandbox, start } from '../../support/cli.ts';
import { countdown, linuxProgram, measuredOn, VALIDATION } from '../../support/programs.ts';

describe('the twelve programs', () => {
  const box = sandbox();
  const cases = ['rsd', 'biriscv'].flatMap((core) => [
    [core, 'detailed'],
    [core, 'fast'],
  ]);

  test.each(cases)('of %s print what the RTL printed on the %s engine', async (core, engine) => {
    const flags = ['--set', `engine=${engine}`, '--name', `${core}-${engine}`, '--jobs', '1'];
    const { benchmarks } = await box.json('run', 'in-order', join(VALIDATION, core), ...flags);
    expect(benchmarks).toMatchObject(measuredOn(core).map(({ cycles: _, ...printed }) => printed));
  });

  test('compare with the RTL by their true error, worst first, which --max-error gates', async () => {
    await box.json('import', join(VALIDATION, 'rsd/measured.csv'), '--name', 'rtl');
    const model = (await box.json('show', 'rsd-detailed')).benchmarks;
    const errors = measuredOn('rsd')
      .map(({ benchmark, cycles }, index) => ({
        benchmark,
        error: model[index].cycles / cycles - 1,
      }))
      .sort((a, b) => Math.abs(b.error) - Math.abs(a.error));
    expect((await box.json('compare', 'rtl', 'rsd-detailed')).benchmarks).toMatchObject(
      errors.map(({ benchmark, error }) => ({ benchmark, error: expect.closeTo(error, 9) })),
    );
    const worst = 100 * Math.abs(errors[0].error);
    const gate = (percent) =>
      box.cli('compare', 'rtl', 'rsd-detailed', '--max-error', `${percent}`);
    expect((await gate(worst + 0.01)).status).toBe(0);
    expect((await gate(worst - 0.01)).status).toBe(1);
  });

  test('are shown in 100 columns with no colour, and end quietly into a closed pipe', async () => {
    const { stdout } = await box.cli('show', 'rsd-detailed', 'sieve', '--parameters');
    expect(stdout).toMatch(/^branch\.mispredicts +[\d,]+ +[\d.]+$/m);
    expect(stdout.split('\n').filter((line) => line.length > 100 || line.includes('\x1b'))).toEqual(
      [],
    );
    const piped = start(process.execPath, [CLI, 'show', 'rsd-detailed', '--json'], {
      cwd: box.folder,
    });
    piped.child.stdout.destroy();
    expect(await piped.ended).toMatchObject({ status: 0, stderr: '' });
  });
});

describe('a clear error that leaves the workspace as it was', () => {
  const box = sandbox();
  box.write('good.elf', countdown(10));
  box.write('notes.txt', 'not a program');
  box.write('illegal.elf', linuxProgram('nop\n .word 0xffffffff'));
  box.write('endless.elf', linuxProgram('1: addi t0, t0, 1\n j 1b'));
  box.write('failing.elf', linuxProgram('li a0, 7'));

  test.each([
    ['a missing file', ['absent.elf'], 2, /absent\.elf: there is no such file/],
    ['a file that is no ELF', ['notes.txt'], 2, /notes\.txt is not an ELF file/],
    ['an illegal instruction', ['illegal.elf'], 3, /llegal instruction.*0x0*10004/],
    ['a program that never ends', ['endless.elf', '--max-instructions', '1e5'], 3, /100,000 instr/],
    ['a program that fails', ['failing.elf'], 3, /failing: .*status 7/],
    ['a misspelt parameter', ['good.elf', '--set', 'core.robSze=8'], 2, /"core\.robSize"/],
    ['a bad option', ['good.elf', '--jobs', '0'], 2, /--jobs.*whole number/],
  ])('follows %s', async (_, args, status, message) => {
    const before = box.snapshot();
    const result = await box.cli('run', 'in-order', ...args);
    expect(result).toMatchObject({ status, stdout: '', stderr: expect.stringMatching(message) });
    expect(result.stderr).not.toMatch(/^\s+at /m);
    expect(box.snapshot()).toEqual(before);
  });

  test('is named once in its message, and listed in JSON even if it never started', async () => {
    const { stdout, stderr } = await box.cli(
      'run',
      'in-order',
      'absent.elf',
      'illegal.elf',
      '--json',
    );
    expect(stderr).toMatch(/^error: illegal: illegal instruction/m);
    expect(JSON.parse(stdout).failures).toMatchObject([
      { program: null, failure: expect.stringContaining('absent.elf') },
      { program: 'illegal' },
    ]);
  });

  test('does not lose the programs that succeed, nor then touch them', async () => {
    const { status, stdout } = await box.cli(
      'run',
      'in-order',
      'illegal.elf',
      'good.elf',
      '--json',
    );
    expect(status).toBe(3);
    expect(JSON.parse(stdout)).toMatchObject({
      run: 'in-order-1',
      benchmarks: [{ benchmark: 'good', instructions: 24 }],
      failures: [{ program: 'illegal' }],
    });
    const before = box.snapshot();
    expect((await box.cli('run', 'in-order', 'illegal.elf', '--name', 'in-order-1')).status).toBe(
      3,
    );
    expect(box.snapshot()).toEqual(before);
  });
});

test('a trace covers the timed region, and outlives the cache that it came from', async () => {
  const box = sandbox();
  const args = ['run', 'in-order', join(VALIDATION, 'rsd/pidigits.elf'), '--trace'];
  await box.json(...args);
  const { benchmarks } = await box.json(...args, '--name', 'cached');
  expect(await box.json('runs', 'prune')).toMatchObject({ results: 1 });
  const query = "SELECT count(*) FROM instructions WHERE run = 'cached' AND NOT flushed";
  // The program's own count has two more: its reads of the instruction counter lie outside.
  expect((await box.json('sql', query)).rows).toEqual([[benchmarks[0].instructions - 2]]);
});

test('a program gets its arguments and its standard input', async () => {
  const box = sandbox();
  const echo =
    'ld s0, 0(sp)\n addi sp, sp, -64\n li a0, 0\n mv a1, sp\n li a2, 64\n li a7, 63\n ecall';
  const write = 'mv a2, a0\n li a0, 1\n li a7, 64\n ecall\n addi a0, s0, -3';
  box.write('echo.elf', linuxProgram(`${echo}\n${write}`));
  box.write('input.txt', '@bench said cycles=5 instructions=4\n');
  const args = ['run', 'in-order', 'echo.elf', '--stdin', 'input.txt', '--arg', 'a'];
  const { benchmarks } = await box.json(...args, '--arg', 'b');
  expect(benchmarks).toMatchObject([{ benchmark: 'said', cycles: 5, instructions: 4 }]);
  expect((await box.cli(...args)).stderr).toContain('| @bench said');
});
