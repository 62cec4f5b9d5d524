import { expect, test } from 'vitest';
import { PRESETS } from '../../../simulator/parameters/presets.ts';
import { parseSetting, resolveParameters } from '../../../simulator/parameters/resolve.ts';
import { entryOf, PARAMETER_KEYS } from '../../../simulator/parameters/schema.ts';

test('sizes, flags and choices are read as people type them', () => {
  const typed = {
    'L1D.Size': '16 kB',
    'l2.size': '1.5MiB',
    'l1d.blocking': 'Yes',
    'branch.predictor': 'GShare',
    'scratchpad.base': '0x8000_0000',
  };
  expect(resolveParameters(typed)).toMatchObject({
    'l1d.size': 16384,
    'l2.size': 1572864,
    'l1d.blocking': true,
    'branch.predictor': 'gshare',
    'scratchpad.base': 2 ** 31,
  });
});

test.each([
  [{ 'core.robSzie': 4 }, /Did you mean "core.robSize"/],
  [{ constructor: 4 }, /no parameter "constructor"/],
  [{ 'core.robSize': 0 }, /from 1 to 2048/],
  [{ 'core.robSize': '' }, /whole number/],
  [{ 'l1d.lineSize': 48 }, /power of two/],
  [{ 'branch.predictor': 'oracle' }, /one of tage, gshare/],
  [{ 'l1d.size': 1000 }, /multiple of l1d.ways × l1d.lineSize \(512\)/],
  [{ 'l2.size': 0, 'l3.size': '2MiB' }, /l3 but no l2/],
  [{ 'l1d.lineSize': 128 }, /raise l2.lineSize/],
  [{ 'l2.inclusion': 'inclusive', 'l2.size': '16KiB' }, /cannot be smaller/],
  [{ 'lsu.storeMiss': 'stall' }, /in-order/],
])('%j is refused with the reason', (settings, reason) => {
  expect(() => resolveParameters(settings)).toThrow(reason);
});

test('every default, search value and preset is legal', () => {
  for (const key of PARAMETER_KEYS) {
    for (const value of [entryOf(key).default, ...entryOf(key).search]) {
      expect(parseSetting(key, value)).toEqual([key, value]);
    }
  }
  for (const { parameters } of Object.values(PRESETS)) {
    expect(resolveParameters(parameters)).toMatchObject(parameters);
  }
});
