import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { tableFromArrays, tableToIPC } from 'apache-arrow';
import { expect, test } from 'vitest';
import { InputError } from '../../../analysis/vocabulary/errors.ts';
import { Random } from '../../../analysis/vocabulary/random.ts';
import { INTERNAL_FAULT } from '../../../server/importers/log.ts';
import { literal, withConnection } from '../../../server/store/database.ts';
import { MUTATIONS, mutated } from '../../support/mutation.ts';
import { testWith } from '../../support/needs.ts';
import { EXAMPLES, gem5Core, gem5Dump, LOADS, lines, perfDump, robCounters } from './examples.ts';
import { fileOf, folderOf, importContent, importPaths, refusalOf } from './support.ts';

const cutAfter = (text, mark) => text.slice(0, text.lastIndexOf(mark) + mark.length);
const TWO_DUMPS = gem5Dump(gem5Core(1200, 1000), 500) + gem5Dump(gem5Core(3456, 2000), 900);

test.each(
  Object.entries({
    gem5: cutAfter(TWO_DUMPS, ' 34'),
    'gzipped gem5': gzipSync(TWO_DUMPS).subarray(0, -20),
    XiangShan: cutAfter(
      perfDump(1199, robCounters(1200, 1000)) + perfDump(4655, robCounters(3456, 2000)),
      ' 20',
    ),
    CSV: cutAfter(EXAMPLES.csv, 'fft,25'),
    'JSON Lines': '{"cycles": 1200}\n{"cycles": 34',
    '@bench': `${EXAMPLES.bench}@bench fft cycles=34`,
    ChampSim: cutAfter(EXAMPLES.champsim, 'MISS:         1'),
    Sniper: cutAfter(EXAMPLES.sniper, 'misses    |          0 |     3'),
    SimpleScalar: cutAfter(EXAMPLES.simplescalar, 'mine.misses                  3'),
    perf: cutAfter(EXAMPLES.perf, '1,000      instr'),
  }),
)('a %s file that is cut off gives what is complete, and a warning', async (_, content) => {
  const { benchmarks, warnings, failures } = await importContent(content);
  expect(failures).toEqual([]);
  expect(benchmarks).toMatchObject([{ cycles: 1200 }]);
  expect(warnings.join()).toMatch(/cut off|stops? (before|early)/);
});

test('a trace that is cut off gives the instructions that are complete, and a warning', async () => {
  for (const text of [
    `${EXAMPLES.kanata}I\t2`,
    `${EXAMPLES.o3pipeview}O3PipeView:fetch:9000:0x8:0:3:nop\nO3Pi`,
  ]) {
    const { instructions, warnings } = await importContent(text);
    expect([instructions.length, warnings.length]).toEqual([2, 1]);
  }
});

test('a file with nothing complete in it is refused', async () => {
  expect(await refusalOf(cutAfter(EXAMPLES.gem5, '1200'))).toMatch(/cut off inside its first dump/);
  expect(await refusalOf(cutAfter(EXAMPLES['champsim-json'], '1200'))).toMatch(/JSON is cut off/);
  expect(await refusalOf('benchmark,cycles\n')).toMatch(/no row of headings with rows of numbers/);
  expect(await refusalOf('\x7fELF\x02\x01\x01'.padEnd(64, '\0'))).toMatch(/it is a program/);
});

const SUBJECTS = {
  ...EXAMPLES,
  loads: LOADS,
  gzip: gzipSync(EXAMPLES.gem5),
  arrow: tableToIPC(tableFromArrays({ benchmark: ['a'], cycles: [1200] })),
};

function expectSound({ benchmarks, failures }) {
  expect(failures.join()).not.toContain(INTERNAL_FAULT);
  expect(benchmarks.length + failures.length).toBeGreaterThan(0);
  const numbers = benchmarks.flatMap(({ cycles, instructions, counters }) => [
    cycles ?? 0,
    instructions ?? 0,
    ...Object.values(counters),
  ]);
  expect(numbers.filter((number) => !Number.isFinite(number))).toEqual([]);
}

test.each(Object.entries(SUBJECTS))(
  'a mutated %s file ends in a result or a clear error',
  async (name, content) => {
    const random = new Random(name.length);
    // Some damage to an Arrow file is found only by a time limit of seconds.
    const rounds = name === 'arrow' ? MUTATIONS / 4 : MUTATIONS;
    for (let i = 0; i < rounds; i++) expectSound(await importContent(mutated(content, random)));
  },
);

for (const tool of ['zstd', 'xz']) {
  testWith(tool)(`a mutated ${tool} file ends in a result or a clear error`, async () => {
    const [content, random] = [
      execFileSync(tool, ['-1', '-c'], { input: EXAMPLES.gem5 }),
      new Random(2),
    ];
    for (let i = 0; i < MUTATIONS; i++) expectSound(await importContent(mutated(content, random)));
  });
}

test('a mutated Parquet file ends in a result or a clear error', async () => {
  const [path, random] = [fileOf(''), new Random(3)];
  const sql = `COPY (SELECT 'a' AS benchmark, 1200 AS cycles) TO ${literal(path)} (FORMAT parquet)`;
  await withConnection((connection) => connection.run(sql));
  for (let i = 0; i < MUTATIONS; i++) {
    expectSound(await importContent(mutated(readFileSync(path), random)));
  }
});

test('mutated configurations, weights and mappings end in a result or a clear error', async () => {
  const random = new Random(1);
  const companions = {
    'a/0/config.ini': lines('[system.cpu]', 'type=O3CPU', 'numROBEntries=192'),
    'a/1/config.json': '{"system": {"path": "system", "type": "System", "cpu": [{"path": "c"}]}}',
    'a/a.weights': lines('0.75 0', '0.25 1'),
    'a/a.simpoints': lines('1 0', '0 1'),
    'weights.json': '{"a": {"points": {"0": "0.25", "1": "0.75"}}}',
    'map.yaml': lines('cycles: {*.numCycles} / 2', 'l1d:', '  misses: max(1, cycles)'),
  };
  for (let i = 0; i < MUTATIONS; i++) {
    const name = random.pick(Object.keys(companions));
    const folder = folderOf({
      ...companions,
      [name]: mutated(companions[name], random),
      'a/0/stats.txt': EXAMPLES.gem5,
      'a/1/stats.txt': EXAMPLES.gem5,
    });
    await importPaths([folder], { mapping: `${folder}/map.yaml` }).then(expectSound, (error) =>
      expect(error).toBeInstanceOf(InputError),
    );
  }
});
