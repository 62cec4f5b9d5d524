import {
  KiB,
  type Queue,
  TURNS,
  WINDOWS,
  type WindowKind,
  windowDivisions,
} from '../../analysis/measure/protocol.ts';
import type { Benchmark } from '../harness/harness.ts';
import {
  byPass,
  CELL,
  divisions,
  inArena,
  lines,
  longestDividend,
  loop,
  repeat,
  SCRATCH,
  waitFor,
  ZERO,
} from './assembly.ts';
import { floatOperands } from './latency.ts';
import { type ProbeGroup, type Subject, warmProbe } from './probe.ts';

/** Sizes to tell apart. Round ones lie midway between two, each at most 12% from either. */
export const QUEUE_STEPS = [
  2, 3, 4, 5, 6, 7, 8, 9, 11, 14, 18, 22, 26, 30, 36, 44, 52, 60, 72, 88, 104, 120, 144, 176, 208,
  240, 288, 352, 448, 576,
];

const RANGES: Record<WindowKind, [number, number]> = {
  rob: [3, 576],
  'rob-divided': [3, 288],
  issue: [2, 208],
  load: [2, 144],
  store: [2, 144],
  'store-divided': [2, 104],
  registers: [4, 352],
};

/** What one probe's misses move through: 8 KiB a turn, and the lines around. */
const SEGMENT = 96 * KiB;
const SMALL_SEGMENT = 76 * KiB;
const PASSES = { passes: 5, turns: [1, TURNS.window] as [number, number] };

/**
 * Three loads in a chain through t0, from lines that were never read. They walk downwards by
 * uneven steps, one to a region, so that no prefetcher helps; and they load bytes, so that the
 * memory may hold anything.
 */
const MISSES = `
    lbu t0, 2040(a3)
    add t0, t0, a3
    lbu t0, 0(t0)
    add t0, t0, a3
    lbu t0, -2048(t0)`;
const NEXT_LINES = 'sub a3, a3, a4\n xor a4, a4, a5';

const FILLERS: Record<Queue, (index: number) => string> = {
  rob: () => 'nop',
  issue: () => 'add zero, t0, t0',
  load: () => `lw zero, 0(${CELL})`,
  store: () => `sw zero, ${SCRATCH}(${CELL})`,
  registers: (index) => `addi t${1 + (index % 5)}, zero, 1`,
};

/** The passes that warm up all read the lines at `top`, and leave those below to the timed one. */
const start = ({ xlen }: Subject, top: number): string => `
    lw t0, ${SCRATCH}(${CELL})
    ${longestDividend('a0', xlen)}
    ${inArena('a3', top - 8 * KiB)}
    ${inArena('a4', top)}
    ${byPass('a3', 'a4', 'a3')}
    li a4, ${6 * KiB}
    li a5, ${(6 * KiB) ^ (10 * KiB)}`;

/**
 * Misses, fillers and divisions. The two slow parts are independent and overlap as long as the
 * second gets into the window, for which a queue needs `entries` entries. With the divisions
 * first it works where a miss holds the fillers up, or is over too soon.
 */
function windowProbe(subject: Subject, kind: WindowKind, entries: number, top: number): Benchmark {
  const { queue, reserved, dividesFirst } = WINDOWS[kind];
  const fillers = lines(entries - reserved, FILLERS[queue]);
  const parts = dividesFirst
    ? [divisions(4, 'a0'), fillers, MISSES]
    : [MISSES, fillers, divisions(windowDivisions(entries), 'a0')];
  const body = [...parts, NEXT_LINES, waitFor('a0', 't0'), waitFor('a3', 'a0')];
  return warmProbe(subject, {
    name: `window.${kind}.${entries}`,
    prepare: start(subject, top),
    body: loop(body.join('\n')),
    ...PASSES,
  });
}

export function windows(subject: Subject): ProbeGroup[] {
  if (!subject.hasDivide) return [];
  return Object.entries(RANGES).map(([kind, [least, most]]) => {
    const steps = QUEUE_STEPS.filter((entries) => entries >= least && entries <= most);
    const segment = subject.arenaBytes >= steps.length * SEGMENT ? SEGMENT : SMALL_SEGMENT;
    const segments = Math.max(1, Math.min(steps.length, Math.floor(subject.arenaBytes / segment)));
    // A probe that shares its segment with an earlier one takes the lines below that one's.
    const topOf = (i: number) =>
      ((i % segments) + 1) * segment - 2.5 * KiB - 64 * Math.floor(i / segments);
    return {
      name: `probe-window-${kind}`,
      probes: steps.map((entries, i) =>
        windowProbe(subject, kind as WindowKind, entries, topOf(i)),
      ),
      arenaBytes: segments * segment,
    };
  });
}

/**
 * A miss and a division side by side, and additions that need the later of them in the program
 * (`free`) or both (`tied`). Where slow instructions are replayed in order, the two take as long.
 */
function race(
  subject: Subject,
  first: 'miss' | 'division',
  isTied: boolean,
  top: number,
): Benchmark {
  const parts = [
    ['lbu t0, 0(a3)', 't0'],
    [divisions(1, 'a0'), 'a0'],
  ];
  const [[early, other], [late, own]] = first === 'miss' ? parts : parts.toReversed();
  const body = `
    ${early}
    ${late}
    and t1, ${own}, ${isTied ? other : ZERO}
    ${repeat(10, 'add t1, t1, t1')}
    ${NEXT_LINES}
    or t1, t1, ${other}
    ${waitFor('a0', 't1')}
    add a3, a3, t6`;
  return warmProbe(subject, {
    name: `race.${first}-first.${isTied ? 'tied' : 'free'}`,
    prepare: start(subject, top),
    body: loop(body),
    ...PASSES,
  });
}

/** What shows a replaying scheduler: races, and divisions that have no user to replay. */
export function replay(subject: Subject): ProbeGroup {
  const { float, xlen } = subject;
  const prepare = `${longestDividend('a0', xlen)}\n${float ? floatOperands(float) : ''}`;
  const lone = (unit: string, body: string) =>
    warmProbe(subject, { name: `lone.${unit}`, prepare, body });
  const races = (['miss', 'division'] as const).flatMap((first, i) =>
    [false, true].map((isTied, j) =>
      race(subject, first, isTied, SMALL_SEGMENT - 2.5 * KiB - 128 * (2 * i + j)),
    ),
  );
  const probes = [
    lone('alu', `add a0, a0, ${ZERO}`),
    lone('div', divisions(1, 'a0')),
    ...(float ? [lone('fdiv', `fdiv.${float} fa0, fa0, fa1`)] : []),
    ...races,
  ];
  return {
    name: 'probe-replay',
    probes: subject.hasDivide ? probes : [],
    arenaBytes: SMALL_SEGMENT,
  };
}
