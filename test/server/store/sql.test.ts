import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { querySql } from '../../../server/store/sql.ts';
import { VIEWS } from '../../../server/store/views.ts';
import { writeRun } from '../../../server/store/write-run.ts';
import { sandbox } from '../../support/cli.ts';
import { resultOf, steadyTrace, storeRun } from '../../support/results.ts';

const box = sandbox();
const workspace = join(box.folder, 'work[space]');
const rowsOf = async (query) => (await querySql(workspace, query)).rows;
let table = '';

beforeAll(async () => {
  const counters = { 'l1d.misses': 3, 'their.own': 4 };
  const results = [resultOf('sieve', { counters, parameters: { width: 2 } })];
  const run = await storeRun(workspace, "it's", results, { engine: 'fast' });
  table = join(run.folder, run.manifest.parts[0].file).replace("'", "''");
  await writeRun(workspace, { name: 'traced', kind: 'run', source: 'x' }, async (writer) => {
    for (const length of [16, 32]) {
      const trace = writer.newTrace();
      await trace.append(steadyTrace(0, length));
      await writer.add(resultOf(`n${length}`), await trace.finish());
    }
  });
});

test('the views name the run and the benchmark of every row', async () => {
  expect(await rowsOf("SELECT benchmark, cpi FROM benchmarks WHERE run = 'it''s'")).toEqual([
    ['sieve', 1.2],
  ]);
  expect(await rowsOf('SELECT counter, value, raw FROM counters ORDER BY 1')).toEqual([
    ['l1d.misses', 3, false],
    ['their.own', 4, true],
  ]);
  expect(
    await rowsOf('SELECT benchmark, level, count(*) FROM loads GROUP BY ALL ORDER BY 1'),
  ).toEqual([
    ['n16', 'memory', 1],
    ['n32', 'memory', 2],
  ]);
  expect(await rowsOf('SELECT benchmark, parameter, value FROM parameters ORDER BY 2')).toEqual([
    [null, 'engine', 'fast'],
    ['sieve', 'width', '2'],
  ]);
  expect(await rowsOf('SELECT run, benchmarks FROM runs ORDER BY created')).toEqual([
    ["it's", 1],
    ['traced', 2],
  ]);
});

test('every view exists in an empty workspace', async () => {
  const { rows } = await querySql(sandbox().workspace, 'SHOW TABLES');
  expect(rows.flat()).toEqual(Object.keys(VIEWS).sort());
});

test('numbers are JSON numbers unless that would round them', async () => {
  expect(await rowsOf('SELECT 1.5, sum(2), 9007199254740993, [1::BIGINT]')).toEqual([
    [1.5, 2, '9007199254740993', [1]],
  ]);
});

test('a query reads no other file and writes none', async () => {
  const outside = box.write('outside.csv', 'a\n1\n');
  const before = box.snapshot();
  const refused = [
    `SELECT * FROM read_csv('${outside}')`,
    `SELECT * FROM read_text('${workspace}/../outside.csv')`,
    `SELECT * FROM glob('${box.folder}/*')`,
    `COPY (SELECT 1) TO '${table}'`,
    `EXPLAIN ANALYZE COPY (SELECT 1) TO '${table}'`,
    `SELECT 1; COPY (SELECT 1) TO '${workspace}/new.csv'`,
    `ATTACH '${box.folder}/new.db'`,
    'SET enable_external_access = true',
  ];
  for (const query of refused) await expect(rowsOf(query), query).rejects.toThrow(/^SQL /);
  expect(box.snapshot()).toEqual(before);
});

test('a query stops at its limits of rows and time', async () => {
  const endless = 'FROM range(1e15::BIGINT)';
  const result = await querySql(workspace, endless, { maxRows: 2 });
  expect(result).toMatchObject({ rows: [[0], [1]], truncated: true });
  const slow = querySql(workspace, `SELECT sum(range) ${endless}`, { seconds: 0.1 });
  await expect(slow).rejects.toThrow('more than 0.1 s');
});

test('an error in a late row is reported, not taken for the end', async () => {
  const query = "SELECT if(range < 900000, '1', 'x')::INTEGER FROM range(1000000)";
  await expect(querySql(workspace, query, { maxRows: 1e7 })).rejects.toThrow('Conversion Error');
});

test('a damaged run is named and left out', async () => {
  const own = sandbox().workspace;
  const garbled = await storeRun(own, 'garbled', [resultOf('a')]);
  await storeRun(own, 'sound', [resultOf('b')]);
  const file = join(garbled.folder, garbled.manifest.parts[0].file);
  writeFileSync(file, readFileSync(file).reverse());
  const { rows, warnings } = await querySql(own, 'SELECT run FROM benchmarks');
  expect(rows).toEqual([['sound']]);
  expect(warnings.join()).toContain('"garbled" is damaged');
});
