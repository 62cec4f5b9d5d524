import { expect, test } from 'vitest';
import { EXAMPLES, lines } from './examples.ts';
import { benchmarkIn, fileOf, importContent, refusalOf } from './support.ts';

const mappingOf = (content) => ({ mapping: fileOf(content, 'map.yaml') });
const TABLE = lines('id,job,ticks,ret_0,ret_1,ld-miss', '1,sieve,2400,600,400,30');
const MAPPING = lines(
  '# Our names',
  'benchmark: job',
  'Cycles: ticks / 2',
  'instructions: {ret_#}  # both ports',
  'l1d:',
  '  misses: {ld-miss} + 1',
  'missRate: l1d.misses / instructions',
);
const MAPPED = {
  benchmark: 'sieve',
  cycles: 1200,
  instructions: 1000,
  counters: { 'l1d.misses': 31, missRate: 0.031, ticks: 2400 },
};

test("a mapping's formulas make a table of unknown names into benchmarks", async () => {
  expect(await refusalOf(TABLE)).toMatch(/add --map/);
  expect(await benchmarkIn(TABLE, mappingOf(MAPPING))).toMatchObject(MAPPED);
});

test('a mapping saved as UTF-16 with CRLF means the same', async () => {
  const saved = Buffer.from(`\ufeff${MAPPING.replaceAll('\n', '\r\n')}`, 'utf16le');
  expect(await benchmarkIn(TABLE, mappingOf(saved))).toMatchObject(MAPPED);
});

test("a mapping overrides a format's own, and its names may hold a colon", async () => {
  const { counters } = await benchmarkIn(
    EXAMPLES.xiangshan,
    mappingOf('slots.retiring: {*dispatch: NoStall}\n'),
  );
  expect(counters['slots.retiring']).toBe(1100);
});

test('a formula whose counter no file has is reported with the nearest name', async () => {
  const { warnings } = await importContent(EXAMPLES.csv, mappingOf('l2.misses: secnds * 2\n'));
  expect(warnings).toEqual([
    expect.stringMatching(/l2.misses was never computed.*Did you mean "seconds"/),
  ]);
});

test.each([
  ['cycles: a\nl1d.mises: b\n', /yaml:2: "l1d.mises" is not a counter. Did you mean "l1d.misses"/],
  ['cycles: a +\n', /yaml:1: The formula "a \+" cannot be read/],
  ['cycles: process.exit(1)\n', /"process.exit" is not one of/],
  ['cycles:\n', /yaml:1: "cycles" needs one formula/],
  ['- a\n', /a mapping has lines such as/],
  ['cycles: a\ncycles: b\n', /yaml:2: "cycles" is given twice/],
])('the mapping %j is refused', async (text, message) => {
  await expect(importContent(TABLE, mappingOf(text))).rejects.toThrow(message);
});
