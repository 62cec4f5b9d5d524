import { expect, test } from 'vitest';
import { formatTable } from '../../../server/cli/table.ts';
import { bold, formatCount, STYLE_MARKS } from '../../../server/cli/text.ts';

const linesOf = (...args) =>
  formatTable(...args)
    .replace(STYLE_MARKS, '')
    .split('\n');

test('numbers align right, whatever their colour and the width of the script beside them', () => {
  const rows = [
    ['漢字', bold('+1.5%')],
    ['a', null],
    ['b', formatCount(1234567)],
  ];
  expect(linesOf(['name', 'n'], rows)).toEqual([
    'name          n',
    '漢字      +1.5%',
    'a             -',
    'b     1,234,567',
  ]);
});

test('a long name loses its middle, and a number nothing', () => {
  const [, line] = linesOf(['name', 'n'], [[`start${'x'.repeat(200)}end`, 1234567890123]]);
  expect(line).toMatch(/^startx+…x+end {2}1234567890123$/);
  expect(line).toHaveLength(100);
});

test('a wrapped last column keeps every word', () => {
  const lines = linesOf(['name', 'why'], [['a', 'word '.repeat(60)]], { wrapLast: true });
  expect(lines.join().match(/word/g)).toHaveLength(60);
  expect(lines.filter((line) => line.length > 100)).toEqual([]);
});

test('control characters are spelt out', () => {
  expect(linesOf(['name'], [['a\x1b[2J\nb']])).toEqual(['name', 'a\\x1b[2J\\x0ab']);
});
