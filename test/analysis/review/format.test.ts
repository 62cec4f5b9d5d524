import { expect, test } from 'vitest';
import {
  changeOf,
  changeText,
  cpiText,
  percent,
  quantity,
} from '../../../analysis/review/format.ts';

test('what rounds to zero has no sign, and what is unknown is a dash', () => {
  expect([
    cpiText(-0.0001, '+'),
    percent(0.0001, '+'),
    quantity(null),
    percent(Number.NaN),
  ]).toEqual(['0.000', '0.0%', '–', '–']);
});

test('quantities keep three figures, and counts all of theirs', () => {
  expect([0.012345, -12.345, 999.9, 1234567, 3e-7].map((value) => quantity(value))).toEqual([
    '0.0123',
    '−12.3',
    '1,000',
    '1,234,567',
    '3.00e-7',
  ]);
});

test('a change is a percentage, a factor once it is tenfold, and neither from zero', () => {
  const changes = [
    [4, 3],
    [1, 25],
    [0, 1],
    [0, 0],
    [null, 1],
  ];
  expect(changes.map(([a, b]) => changeText(changeOf(a, b), '+'))).toEqual([
    '−25.0%',
    '×25',
    'from 0',
    '0.0%',
    '–',
  ]);
});
