import { join } from 'node:path';
import {
  CompressionType,
  compressionRegistry,
  Decimal,
  makeData,
  makeVector,
  Table,
  tableFromArrays,
  tableToIPC,
} from 'apache-arrow';
import lz4 from 'lz4js';
import { expect, test } from 'vitest';
import { literal, withConnection } from '../../../server/store/database.ts';
import { LOADS, lines } from './examples.ts';
import {
  benchmarkIn,
  folderOf,
  importContent,
  importPaths,
  refusalOf,
  timesOf,
} from './support.ts';

const TIMES = [
  ['sieve', 1200, 1000],
  ['fft', 1_234_500, 2000],
];
const RECORDS = TIMES.map(([benchmark, cycles, instructions]) => ({
  benchmark,
  cycles,
  instructions,
}));
const COLUMNS = {
  benchmark: ['sieve', 'fft'],
  cycles: [1200, 1_234_500],
  instructions: [1000, 2000],
};

test.each(
  Object.entries({
    'with semicolons and grouped digits': lines(
      'Benchmark;Cycles;Instructions',
      'sieve;1.200;1.000',
      'fft;1.234.500;2.000',
    ),
    'with decimal commas': lines(
      'benchmark;cycles;instructions',
      'sieve;1200,0;1000',
      'fft;1234500,0;2000',
    ),
    'with quoted groups': lines(
      'benchmark,cycles,instructions',
      'sieve,"1,200","1,000"',
      '"fft","1,234,500", 2e3',
    ),
    'with tabs, in capitals': lines(
      'INSTRUCTIONS\tBENCHMARK\tCYCLES',
      '1000\tsieve\t1200',
      '2000\tfft\t1234500',
    ),
    'under a title, with blank rows': lines(
      'sep=,',
      'Cycles of 2025, second try,,',
      ',,',
      'benchmark,cycles,instructions,',
      '',
      'sieve,1200,1000,',
      ',,,',
      'fft,1234500,2000,',
    ),
    'with other output, a repeated heading and a mean': lines(
      'starting',
      'benchmark,cycles,instructions',
      'sieve,1200,1000',
      'warning: slow',
      'benchmark,cycles,instructions',
      'fft,1234500,2000',
      'geomean,38489,1414',
    ),
    'aligned with spaces': lines(
      'name     cycles  insts',
      '-----',
      'sieve      1200   1000',
      'fft     1234500   2000',
    ),
    'with IPC for cycles': lines(
      'workload,ipc,instructions',
      `sieve,${1000 / 1200},1000`,
      'fft,0.0016200891049007696,2000',
    ),
    'in long form': lines(
      'benchmark,counter,value,unit',
      'sieve,cycles,1200,c',
      'fft,cycles,1234500,c',
      'sieve,instructions,1000,i',
      'fft,instructions,2000,i',
    ),
    'with a column for each benchmark': lines(
      ',sieve,fft',
      'cycles,1200,1234500',
      'instructions,1000,2000',
    ),
    'as JSON records': JSON.stringify(RECORDS, null, 2),
    'as JSON records, one a line': lines(
      '[',
      `${JSON.stringify(RECORDS[0])},`,
      JSON.stringify(RECORDS[1]),
      ']',
    ),
    'as JSON in a wrapper': JSON.stringify({ run: 'x', benchmarks: RECORDS }),
    'as JSON by name, with NaN':
      '{"sieve": {"cycles": 1200, "instructions": 1000, "x": NaN}, "fft": {"cycles": 1234500, "instructions": 2000}}',
    'as JSON by column': JSON.stringify(COLUMNS),
    'as JSON Lines among other output': lines(
      'starting',
      RECORDS.map((record) => JSON.stringify(record)),
      'done',
    ),
    'as an Arrow file': tableToIPC(tableFromArrays(COLUMNS), 'file'),
    'as an Arrow stream': tableToIPC(tableFromArrays(COLUMNS), 'stream'),
  }),
)('a table %s has the same benchmarks', async (_, content) => {
  const times = timesOf(await importContent(content));
  expect(
    times.map(([name, cycles, instructions]) => [name, Math.round(cycles), instructions]),
  ).toEqual(TIMES);
});

test('a name is the same however its accents are composed, and JSON may have remarks', async () => {
  const long = lines(
    'benchmark,counter,value',
    'caf\u00e9,cycles,12',
    'cafe\u0301,instructions,10',
  );
  const json = lines(
    '// made by hand',
    '[',
    '{ "name": "caf\u00e9",',
    '"cycles": 12, "insts": 10 }',
    ']',
  );
  for (const text of [long, json]) {
    expect(timesOf(await importContent(text))).toEqual([['caf\u00e9', 12, 10]]);
  }
});

test('an Arrow file may have compressed buffers, and decimals', async () => {
  compressionRegistry.set(CompressionType.LZ4_FRAME, { encode: lz4.compress });
  const names = Array.from({ length: 200 }, (_, index) => `benchmark ${index}`);
  const hundredths = Uint32Array.from(names.flatMap(() => [120_050, 0, 0, 0]));
  const cycles = makeVector(makeData({ type: new Decimal(2, 12), data: hundredths, length: 200 }));
  const table = tableFromArrays({ benchmark: names }).assign(new Table({ cycles }));
  const packed = tableToIPC(table, 'file', CompressionType.LZ4_FRAME);
  expect(packed.length).toBeLessThan(tableToIPC(table, 'file').length / 2);
  expect(timesOf(await importContent(packed))).toEqual(names.map((name) => [name, 1200.5, null]));
});

test('a Parquet table has the same benchmarks', async () => {
  const path = join(folderOf(), 'results [1].parquet');
  const rows = `(VALUES ('sieve', 1200::BIGINT, 1000::DECIMAL), ('fft', 1234500, 2000)) AS t(benchmark, cycles, instructions)`;
  await withConnection((connection) => connection.run(`COPY (FROM ${rows}) TO ${literal(path)}`));
  expect(timesOf(await importPaths([path]))).toEqual(TIMES);
});

test('a number that can be read in two ways is refused until the decimal mark is given', async () => {
  const text = lines('benchmark;cycles;energy', 'sieve;1200;1,234');
  expect(await refusalOf(text)).toMatch(
    /line 2, column "energy": "1,234" may have a decimal mark.*--decimal/,
  );
  expect((await benchmarkIn(text, { decimal: ',' })).counters.energy).toBe(1.234);
  expect((await benchmarkIn(text, { decimal: '.' })).counters.energy).toBe(1234);
});

test.each([
  ['sieve,12oo,1000', /line 2, column "cycles": "12oo" is not a number/],
  ['sieve,-5,1000', /line 2: cycles is negative/],
  ['sieve,1200,5,1000', /line 2 has 4 cells under 3 headings/],
  ['"sieve,1200,1000', /quotation mark after line 1 is never closed/],
])('the row %s is refused with its line', async (row, message) => {
  expect(await refusalOf(lines('benchmark,cycles,instructions', row, 'fft,1,1'))).toMatch(message);
});

test('usual names reach the vocabulary, others are kept, and an empty cell or no instructions is unknown', async () => {
  const text = lines(
    'benchmark,cycles,instructions,checksum,L2 Misses,load_misses,store_misses,mine,l3.misses',
    'a,9,0,0x00BEEF,4,5,6,7,',
  );
  expect(await benchmarkIn(text)).toEqual({
    ...{
      benchmark: 'a',
      cycles: 9,
      instructions: null,
      checksum: '00beef',
      histograms: {},
      segments: [],
    },
    counters: {
      'l2.misses': 4,
      load_misses: 5,
      store_misses: 6,
      mine: 7,
      'l1d.loadMisses': 5,
      'l1d.storeMisses': 6,
      'l1d.misses': 11,
    },
  });
});

test('rows that share a name are told apart by their other text, or chosen by it', async () => {
  const text = lines('benchmark,scope,core,cycles', 'a,timed,x,1', 'a,whole,x,2');
  expect(timesOf(await importContent(text))).toEqual([
    ['a/timed', 1, null],
    ['a/whole', 2, null],
  ]);
  expect(await benchmarkIn(text, { where: { Scope: 'whole' } })).toMatchObject({
    benchmark: 'a',
    cycles: 2,
  });
  expect(await refusalOf(text, { where: { scop: 'whole' } })).toMatch(/Did you mean "scope"/);
});

test('a table of loads is sorted by sequence number, and its PCs may lack their 0x', async () => {
  const expected = [
    { sequence: 3, pc: 0x80000004, issue: 20, response: 120 },
    { sequence: 7, pc: 0x80000010 },
  ];
  expect((await importContent(LOADS)).loads).toMatchObject(expected);
  expect(
    (await importContent(lines('Sequence;PC;Issue;Response', '1;0000100c;5;9'))).loads,
  ).toMatchObject([{ pc: 0x100c }]);
  expect(await refusalOf(`${LOADS}9,4,50,40\n`)).toMatch(/line 4: .*no earlier than its issue/);
});

test.each([
  ['sequence,pc,issue', 'response'],
  ['sequence,pc,response', 'issue'],
])('a table of loads with the columns %s is refused for lack of %s', async (heading, absent) => {
  expect(await refusalOf(`${heading}\n1,16,20\n2,20,30\n`)).toContain(`it lacks ${absent}`);
});
