import { parse } from 'csv-parse/sync';
import { expect, test } from 'vitest';
import { spreadsheetCsv } from '../../../web/data/csv.ts';

const readBack = (cells) => parse(spreadsheetCsv([cells]), { bom: true })[0];

test('a text that a spreadsheet would run is marked as text', () => {
  const texts = ['=1+1', '+1', '-x', '@SUM(A1)', '\t1', ' =1', '＝1'];
  expect(readBack(texts)).toEqual(texts.map((text) => `'${text}`));
});

test('numbers stay numbers, other texts are kept whole, and missing is empty', () => {
  expect(readBack([-1.5, 'a,"b"\nc', null, Number.NaN])).toEqual(['-1.5', 'a,"b"\nc', '', '']);
});
