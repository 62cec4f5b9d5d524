import fc from 'fast-check';
import { expect, test } from 'vitest';
import { evaluate, parseFormula } from '../../../analysis/tree/formula.ts';
import { InputError } from '../../../analysis/vocabulary/errors.ts';

const COUNTERS = { 'l1d.misses': 30, 'l1d.accesses': 120, 'a::total': 7, 'L1-loads': 5, none: 0 };
const resultOf = (text) => evaluate(text, (name) => COUNTERS[name]);

test.each([
  ['1 + 2 * 3 - 4 / 8', 6.5],
  ['10 - 4 - 3', 3],
  ['-(2 - 5) × 1e2 ÷ .5', 600],
  ['l1d.misses / l1d.accesses', 0.25],
  ['max(a::total, "L1-loads") + min({L1-loads}, 9)', 12],
  ['sum(absent, 2, a::total)', 9],
  ['absent + 1 ?? first(absent, 4)', 4],
])('%s is %d', (text, expected) => {
  expect(resultOf(text)).toBe(expected);
});

test.each(['absent * 0', 'max(absent, 1)', 'sum(absent)', '1 / none', 'constructor', '__proto__'])(
  '%s is not known',
  (text) => expect(resultOf(text)).toBeNull(),
);

test('a formula names each counter that it reads once', () => {
  expect(parseFormula('a / (a + max(b.c, 2))').names).toEqual(['a', 'b.c']);
});

test.each([
  ['1 +', /character 4: expected a number/],
  ['(1 2', /character 4: expected "\)"/],
  ['maxx(1)', /Did you mean "max"/],
  ['process.exit(1)', /is not one of/],
  [`${'('.repeat(40)}1${')'.repeat(40)}`, /nests more than 32/],
  ['1+'.repeat(3000), /the limit is 4000/],
])('a bad formula is refused with its place and cause (%#)', (text, message) => {
  expect(() => parseFormula(text)).toThrow(message);
});

test('any text gives a number, null or an input error', () => {
  const pieces = fc.constantFrom(...'1 none max sum ( ) , + - * / ?? " { } . e ::'.split(' '), ' ');
  const property = fc.property(fc.array(pieces, { maxLength: 12 }), (parts) => {
    try {
      const value = resultOf(parts.join(''));
      return value === null || Number.isFinite(value);
    } catch (error) {
      return error instanceof InputError;
    }
  });
  fc.assert(property, { seed: 1, numRuns: 2000 });
});
