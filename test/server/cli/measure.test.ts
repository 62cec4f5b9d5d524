import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { stringify } from 'yaml';
import { probePrograms } from '../../../microbenchmarks/probes/probes.ts';
import { loadTarget } from '../../../server/targets/load.ts';
import { ROOT, sandbox } from '../../support/cli.ts';

const RECORDING = join(ROOT, 'microbenchmarks/recordings/biriscv.jsonl');
const recording = loadTarget(RECORDING);
const { cli, json, write } = sandbox();

/** By program, what biRISC-V printed. */
const consoles = Object.fromEntries(
  probePrograms(recording, true).map(({ name, benchmarks }) => {
    const [results] = [...recording.results.values()].find(
      ([first]) => first[0].benchmark === benchmarks[0],
    );
    return [
      name,
      results
        .map(({ benchmark, cycles }) => `@bench ${benchmark} cycles=${cycles} instructions=1\n`)
        .join(''),
    ];
  }),
);

/** A board that prints those times, each once in a while longer by `delay`. */
function board(name, delay) {
  for (const [program, text] of Object.entries(consoles)) write(`${name}/${program}.log`, text);
  const script = write(
    `${name}/board.sh`,
    `#!/bin/sh
    log="$(dirname "$0")/$(basename "$1" .elf)"
    echo >> "$log.runs"
    awk -F '[= ]' -v run="$(wc -l < "$log.runs")" '{ print $1, $2, "cycles=" $4 + ((NR + run) % 4 ? 0 : ${delay}), "instructions=1" }' "$log.log"`,
    0o755,
  );
  const { text, textSize, data, dataSize, console, exit, instret } = recording.platform;
  const platform = { text, textSize, data, dataSize, console, exit, instret };
  return write(
    `${name}.yaml`,
    stringify({ command: [script, '{elf}'], isa: recording.isa, platform, jobs: 1 }),
  );
}

test('the JSON has every parameter, with null for what timing cannot decide', async () => {
  const { parameters } = await json('measure', RECORDING);
  expect(parameters['units.mul.latency']).toMatchObject({ value: 2, low: 2, high: 2 });
  expect(parameters['core.walkWidth']).toMatchObject({ value: null, low: null, high: null });
});

test('the table gives values, ranges and evidence within 100 columns', async () => {
  const longPath = `${'nightly/'.repeat(10)}core.jsonl`;
  write(longPath, readFileSync(RECORDING));
  const { stdout } = await cli('measure', longPath, '--quick');
  expect(stdout).toMatch(/l1d\.size +16 KiB .*2 ways of 8 KiB/);
  expect(Math.max(...stdout.split('\n').map(({ length }) => length))).toBeLessThanOrEqual(100);
});

test.each([
  ['steady', 0, 1],
  ['interrupted', 3000, 7],
])('a %s board is run as often as it needs', async (name, delay, expected) => {
  const { parameters, repetitions } = await json('measure', board(name, delay), '--quick');
  expect(repetitions).toBe(expected);
  expect(['units.div.latency', 'l1d.size'].map((key) => parameters[key].value)).toEqual([
    35, 16384,
  ]);
});

test("a board's imported log is read like the board", async () => {
  await json('import', write('board.log', Object.values(consoles).join('')), '--name', 'night');
  expect((await json('measure', '--run', 'night')).parameters['l1d.ways'].value).toBe(2);
});

test.each([
  [[], /Name a target/],
  [['in-order', '--run', 'night'], /give no target/],
  [[RECORDING, '--quick', '--assume', 'units.fadd.latency=3'], /No chain on this target holds/],
  [[RECORDING, '--assume', 'bypass.alu.mul'], /give a latency or a delay/],
])('measure %j is refused with a remedy', async (args, message) => {
  expect(await cli('measure', ...args)).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(message),
  });
});
