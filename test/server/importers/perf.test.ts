import { expect, test } from 'vitest';
import { EXAMPLES, lines } from './examples.ts';
import { benchmarkIn, importContent, refusalOf, timesOf } from './support.ts';

const plain = (command, ...counts) =>
  lines(
    ` Performance counter stats for '${command}':`,
    counts.map((count) => `   ${count}`),
    '   1.5 seconds time elapsed',
  );

test('an event that was not counted is unknown, and a multiplexed one is said to be', async () => {
  const { benchmarks, notes } = await importContent(EXAMPLES.perf);
  expect(benchmarks[0].counters['branch.mispredicts']).toBeUndefined();
  expect(benchmarks[0].counters['cycles:u (% running)']).toBe(50);
  expect(notes).toEqual([
    expect.stringContaining('branch-misses:u'),
    expect.stringContaining('multiplexed'),
  ]);
  expect(await refusalOf(plain('a', '<not supported>  cycles'))).toMatch(/counted no event/);
});

test.each([
  ['12,345,678', '1,234', '1,234.56'],
  ['12.345.678', '1.234', '1.234,56'],
  ['12\u202f345\u202f678', '1\u202f234', '1\u202f234,56'],
  ['12 345 678', '1 234', '1 234,56'],
  ['12’345’678', '1’234', '1’234.56'],
  ['1,23,45,678', '1,234', '1,234.56'],
])('%s is a number of cycles', async (cycles, instructions, time) => {
  const text = plain(
    'a',
    `${time} msec task-clock`,
    `${cycles}      cycles`,
    `${instructions}      instructions  # 0,5`,
  );
  expect(await benchmarkIn(text)).toMatchObject({
    cycles: 12_345_678,
    instructions: 1234,
    counters: { 'task-clock': 1234.56 },
  });
});

const json = (event, value, time) =>
  `{${time ? `"interval" : ${time}, ` : ''}"counter-value" : "${value}", "unit" : "", "event" : "${event}", "event-runtime" : 5, "pcnt-running" : 100.00}`;

test.each(
  Object.entries({
    '-x,': [
      '0.52,msec,task-clock,5,100.00,0.9,CPUs',
      '1200,,cycles,5,100.00,,',
      ',,,,0.3,stalled',
      '1000,,instructions,5,100.00,,',
    ],
    '-x, with decimal commas': [
      '0,52,msec,task-clock,5,100,00,0,9,CPUs',
      '1200,,cycles,5,100,00,,',
      '1000,,instructions,5,100,00,,',
    ],
    '-x; -r': ['1200;;cpu/cycles/;0.67%;5;100.00;;', '1000;;instructions;0.10%;5;100.00;;'],
    '-x, -I': [
      ' 0.100000000,700,,cycles,5,100.00,,',
      ' 0.100000000,1000,,instructions,5,100.00,,',
      ' 0.200000000,500,,cycles,5,100.00,,',
    ],
    '-x, --per-core': [
      'S0-D0-C0,2,9,,cycles,5,100.00,,',
      'S0-D0-C1,2,1200,,cycles,5,100.00,,',
      'S0-D0-C1,2,1000,,instructions,5,100.00,,',
    ],
    '-j': [
      json('cycles', '1200.000000'),
      json('branches', '<not counted>'),
      json('instructions', '1000.000000'),
    ],
    '-j with decimal commas': [json('cycles', '1200,000000'), json('instructions', '1000,000000')],
    '-j -I': [
      json('cycles', 700, '0.1'),
      json('instructions', 1000, '0.1'),
      json('cycles', 500, '0.2'),
    ],
    '-I': [
      '#     time   counts unit events',
      ' 0.100000000   700  cycles',
      ' 0.100000000  1,000  instructions',
      ' 0.200000000  500  cycles',
    ],
    '-A': [
      plain(
        'a',
        'CPU0  9  cycles',
        'CPU1  1,200  cycles',
        'CPU0  9  instructions',
        'CPU1  1,000  instructions',
      ),
    ],
    'user and kernel apart': [
      plain('a', '1,100  cycles:u', '100  cycles:k', '1,000  instructions', '900  instructions:u'),
    ],
    'on a hybrid chip': [
      plain(
        'a',
        '9,999  cpu_atom/cycles/  (0.10%)',
        '1,200  cpu_core/cycles/u  (99.90%)',
        '1,000  cpu_core/instructions:u/',
      ),
    ],
  }),
)('perf stat %s is read', async (_, text) => {
  expect(await benchmarkIn(lines(text))).toMatchObject({ cycles: 1200, instructions: 1000 });
});

test("runs of one command add up, each command is a benchmark, and a program's output is not read", async () => {
  const run = (command, cycles) =>
    `${plain(command, `${cycles}  cycles`, '10  instructions')}99 cycles\n`;
  const text = run('./a 1', 100) + run('./b', 50) + run('./a 1', 200);
  expect(timesOf(await importContent(text))).toEqual([
    ['sample/a 1', 300, 20],
    ['sample/b', 50, 10],
  ]);
  expect(await benchmarkIn(text, { dump: 3 })).toMatchObject({ cycles: 200 });
});
