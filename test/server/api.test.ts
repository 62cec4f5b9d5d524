import { expect, test } from 'vitest';
import { compare, diagnose, InputError, importFiles, ProgramError, run } from '../../server/api.ts';
import { sandbox } from '../support/cli.ts';
import { countdown, linuxProgram } from '../support/programs.ts';

const { workspace, write } = sandbox();
const program = write('p.elf', countdown(48));

test('the API runs, imports, compares and diagnoses', async () => {
  const options = { workspace, name: 'model', set: { engine: 'functional' } };
  expect(await run('in-order', [program, 'absent.elf'], options)).toMatchObject({
    benchmarks: [{ benchmark: 'p', cycles: 100, instructions: 100 }],
    failures: [expect.stringContaining('absent.elf')],
  });
  const log = write('rtl.log', '@bench p cycles=125 instructions=100\n');
  await importFiles([log], { workspace, name: 'rtl' });
  expect((await compare('rtl', 'model', { workspace })).maxAbsError).toBeCloseTo(0.2, 12);
  expect((await diagnose('rtl', 'rtl', { workspace })).findings).toEqual([]);
});

test('where nothing can be stored, the class of the error says whose fault it is', async () => {
  const failing = write('failing.elf', linuxProgram('li a0, 1'));
  await expect(run('in-order', [failing], { workspace })).rejects.toThrow(ProgramError);
  await expect(run('in-order', ['absent.elf'], { workspace })).rejects.toThrow(InputError);
  await expect(importFiles([program], { workspace })).rejects.toThrow(InputError);
});
