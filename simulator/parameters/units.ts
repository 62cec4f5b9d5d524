import type { UnitName } from '../../analysis/vocabulary/counters.ts';
import {
  choice,
  count,
  cycles,
  type Entry,
  FIXED,
  flag,
  group,
  IN_ORDER,
  span,
  unless,
} from './entry.ts';

const unitCount = (value: number, most: number) =>
  count(value, [1, 16], span(1, most), 'units of this class');

const blocking = flag(false, 'whether nothing else issues until it is done', IN_ORDER);

function unit(units: Entry<number>, latency: number, search: number[], pipelined: boolean) {
  return {
    count: units,
    latency: cycles(latency, [1, 1000], search, 'from issue until a user of the result can issue'),
    pipelined: flag(pipelined, 'whether a unit takes a new instruction every cycle'),
    blocking,
  };
}

export const UNIT_PARAMETERS = {
  ...group('units.alu', {
    ...unit(unitCount(3, 4), 1, [], true),
    pipelined: flag(true, 'whether a unit takes a new instruction every cycle', FIXED),
    shiftDelay: cycles(0, [0, 64], span(0, 4), 'that a shift takes beyond other ALU instructions'),
  }),
  ...group('units.branch', {
    count: count(0, [0, 16], [0, 1, 2], 'branch units; 0: branches use the ALUs'),
    latency: cycles(0, [0, 1000], [], 'from issue to the outcome; 0: as for an ALU'),
  }),
  ...group('units.mul', unit(unitCount(1, 2), 3, span(1, 8), true)),
  ...group('units.div', {
    ...unit(unitCount(1, 2), 20, span(4, 70), false),
    earlyExit: choice(
      ['none', 'quotient', 'dividend'],
      'what the latency follows: it falls from `latency` to `minLatency` with the bits of this',
    ),
    minLatency: cycles(
      3,
      [1, 1000],
      span(1, 16),
      'of the shortest division',
      unless('units.div.earlyExit', 'none'),
    ),
  }),
  ...group('units.fadd', unit(unitCount(2, 4), 3, span(1, 8), true)),
  ...group('units.fmul', unit(unitCount(2, 4), 4, span(1, 8), true)),
  ...group('units.fdiv', unit(unitCount(1, 2), 16, span(4, 60), false)),
  ...group('units.fmisc', unit(unitCount(1, 2), 2, span(1, 6), true)),
  'units.sharedFloatPort': flag(
    false,
    'whether floating-point multiplies and moves issue to the adders',
  ),
  ...group('units.load', { count: unitCount(2, 3), blocking }),
  ...group('units.store', {
    count: unitCount(1, 2),
    blocking,
    latency: cycles(1, [1, 1000], span(1, 6), 'for which a blocking store holds the pipeline', {
      applies: (p) => p['core.issueOrder'] === 'in-order' && p['units.store.blocking'] === true,
    }),
  }),
};

const INTEGER_USERS = ['alu', 'branch', 'mul', 'div', 'fmisc', 'load', 'store'] as const;
const FLOAT_USERS = ['fadd', 'fmul', 'fdiv', 'fmisc', 'store'] as const;
const USERS: Partial<Record<UnitName, readonly UnitName[]>> = {
  alu: INTEGER_USERS,
  mul: INTEGER_USERS,
  div: INTEGER_USERS,
  fadd: FLOAT_USERS,
  fmul: FLOAT_USERS,
  fdiv: FLOAT_USERS,
  fmisc: [...new Set([...INTEGER_USERS, ...FLOAT_USERS])],
  load: [...new Set([...INTEGER_USERS, ...FLOAT_USERS])],
};

/** The pairs whose delay commonly differs between cores. */
const SEARCHED = [
  'alu.load',
  'alu.mul',
  'alu.branch',
  'load.alu',
  'load.mul',
  'load.branch',
  'mul.alu',
  'fmul.fadd',
  'fadd.fmul',
];

export type BypassKey = `bypass.${UnitName}.${UnitName}`;

/** A class has no delay to itself: that is part of its latency. */
export const BYPASS = Object.fromEntries(
  Object.entries(USERS).flatMap(([from, users]) =>
    users
      .filter((to) => to !== from)
      .map((to) => [
        `bypass.${from}.${to}`,
        cycles(
          0,
          [-8, 32],
          SEARCHED.includes(`${from}.${to}`) ? [0, 1] : [],
          `extra wake-up delay from ${from} to ${to}`,
        ),
      ]),
  ),
) as Record<BypassKey, Entry<number>>;
