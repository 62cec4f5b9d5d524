import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { CLI, ROOT, sandbox } from '../../support/cli.ts';

const RECORDING = join(ROOT, 'microbenchmarks/recordings/biriscv.jsonl');
const VALIDATION = join(ROOT, 'microbenchmarks/validation');
const SMALL_CORE = `
isa: rv32im
platform: { text: 0x80000000, textSize: 64KiB, data: 0x80010000, dataSize: 256KiB, console: 0x92000000, exit: 0x92000004 }
`;

async function errorsOnValidation({ json }, model, core) {
  await json('import', join(VALIDATION, core, 'measured.csv'), '--name', 'rtl');
  await json('run', model, join(VALIDATION, core), '--name', 'scored');
  return json('compare', 'rtl', 'scored');
}

test('a short calibration on a recording of RTL predicts programs that it never saw', async () => {
  const box = sandbox();
  const report = await box.json(
    'calibrate',
    RECORDING,
    '--evaluations',
    '700',
    '--out',
    'model.yaml',
  );
  expect(report.stages[0].validation.meanAbsError).toBeGreaterThan(0.3);
  expect(report.validation.meanAbsError).toBeLessThan(0.08);
  expect((await errorsOnValidation(box, 'model.yaml', 'biriscv')).meanAbsError).toBeLessThan(0.08);
  const file = readFileSync(join(box.folder, 'model.yaml'), 'utf8');
  expect(file).toMatch(/issueOrder: in-order +# measured/);
  expect(file).toMatch(/# fitted[\s\S]*# unconstrained/);
});

test.each([
  ['rsd', 0.03, 0.08],
  ['biriscv', 0.03, 0.09],
])('the preset %s stays within %d mean and %d worst of its RTL', async (core, mean, worst) => {
  const { meanAbsError, maxAbsError } = await errorsOnValidation(sandbox(), core, core);
  expect(meanAbsError).toBeLessThan(mean);
  expect(maxAbsError).toBeLessThan(worst);
});

/** A sandbox with the run `board`: three workloads on a core with a slow multiplier and divider. */
async function boardLogs() {
  const box = sandbox();
  box.write('core.yaml', `extends: in-order${SMALL_CORE}`);
  box.write(
    'board.yaml',
    `command: [${JSON.stringify(process.execPath)}, -e, "process.exit(9)", "{elf}"]${SMALL_CORE}`,
  );
  const slow = ['--set', 'units.div.latency=34', '--set', 'units.mul.latency=5'];
  await box.json(
    'run',
    'core.yaml',
    'fractions',
    'factorial',
    'radix-conversion',
    ...slow,
    '--name',
    'board',
  );
  return box;
}

test('from an imported run it keeps pins and bounds, and never starts the target', async () => {
  const { json, folder } = await boardLogs();
  const args = [
    'calibrate',
    'board.yaml',
    '--from',
    'board',
    '--candidate',
    'core.yaml',
    '--evaluations',
    '40',
  ];
  const limits = ['--pin', 'units.mul.latency=5', '--bound', 'units.div.latency=30..31'];
  const report = await json(...args, ...limits, '--out', 'model.yaml');
  const byKey = Object.fromEntries(report.parameters.map(({ key, ...rest }) => [key, rest]));
  expect(byKey['units.mul.latency']).toEqual({ value: 5, source: 'pinned' });
  expect([30, 31]).toContain(byKey['units.div.latency'].value);
  expect(report.programs.filter(({ set }) => set === 'validation')).toMatchObject([
    { benchmark: 'radix-conversion' },
  ]);

  const journalOf = () => readFileSync(journalIn(folder), 'utf8');
  const before = journalOf();
  const again = await json(...args, ...limits, '--out', 'again.yaml');
  expect(again.parameters).toEqual(report.parameters);
  expect(journalOf(), 'a repeated search simulates nothing').toBe(before);
});

function journalIn(folder) {
  const fits = join(folder, '.plumbline/cache/fits');
  return join(fits, readdirSync(fits)[0]);
}

test('it tunes the knobs of a simulator behind a command, and writes a target that runs', async () => {
  const { json, write } = await boardLogs();
  write(
    'simulator.mjs',
    `import { execFileSync } from 'node:child_process';
    const [elf, core, divide] = process.argv.slice(2);
    const args = [${JSON.stringify(CLI)}, 'run', core, elf, '--set', 'units.mul.latency=5', '--set', 'units.div.latency=' + divide, '--json'];
    for (const { benchmark, cycles, instructions } of JSON.parse(execFileSync(process.execPath, args)).benchmarks)
      console.log('@bench', benchmark, 'cycles=' + cycles, 'instructions=' + instructions);`,
  );
  write(
    'theirs.yaml',
    `command: [${JSON.stringify(process.execPath)}, simulator.mjs, "{elf}", core.yaml, "{divide}"]${SMALL_CORE}knobs:
  divide: { values: [20, 34], default: 20, parameter: units.div.latency }`,
  );
  const report = await json(
    'calibrate',
    'board.yaml',
    '--from',
    'board',
    '--candidate',
    'theirs.yaml',
    '--out',
    'out/tuned.yaml',
  );
  expect(report.parameters).toEqual([{ key: 'divide', value: 34, source: 'fitted' }]);
  expect(report.validation.maxAbsError).toBe(0);
  await json('run', 'out/tuned.yaml', 'fractions', '--name', 'tuned');
  expect((await json('compare', 'board', 'tuned')).maxAbsError).toBe(0);
});

test.each([
  [['--pin', 'core.robsiz=8'], /Did you mean "core.robSize"/],
  [['--bound', 'core.robSize=64..32'], /the lower first/],
  [['--pin', 'l2.size=0', '--pin', 'l3.size=2MiB'], /no legal core.*l3 but no l2/],
  [['--train', 'crc32', '--validate', 'crc32'], /cannot validate a fit that it trains/],
  [['--candidate', RECORDING], /nothing to tune/],
])('%j is refused before anything is written', async (args, message) => {
  const { cli, folder, workspace } = sandbox();
  const { status, stderr } = await cli('calibrate', 'in-order', '--out', 'model.yaml', ...args);
  expect(stderr).toMatch(message);
  expect(status).toBe(2);
  expect([join(folder, 'model.yaml'), workspace].some(existsSync)).toBe(false);
});
