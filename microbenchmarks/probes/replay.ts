import { TURNS } from '../../analysis/measure/protocol.ts';
import { KiB } from '../../analysis/vocabulary/bits.ts';
import type { Benchmark } from '../harness/harness.ts';
import {
  byPass,
  CELL,
  divisions,
  inArena,
  longestDividend,
  loop,
  ONE,
  repeat,
  SCRATCH,
  waitFor,
  ZERO,
} from './assembly.ts';
import { floatOperands } from './latency.ts';
import { type ProbeGroup, type Subject, warmProbe } from './probe.ts';

/** What a race's misses move through: 8 KiB a turn, and the lines around. */
const ARENA_BYTES = 76 * KiB;

/** Downwards by uneven steps, so that no prefetcher helps. */
const NEXT_LINES = 'sub a3, a3, a4\n xor a4, a4, a5';

/** Some dividers answer at once when they are asked the same thing twice. */
const OTHER_DIVISION = `div t0, ${ONE}, ${ONE}`;

/** The passes that warm up all read the lines at `top`, and leave those below to the timed one. */
const start = ({ xlen }: Subject, top: number): string => `
    ${OTHER_DIVISION}
    lw t0, ${SCRATCH}(${CELL})
    ${longestDividend('a0', xlen)}
    ${inArena('a3', top - 8 * KiB)}
    ${inArena('a4', top)}
    ${byPass('a3', 'a4', 'a3')}
    li a4, ${6 * KiB}
    li a5, ${(6 * KiB) ^ (10 * KiB)}`;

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
    addi a0, a0, 1
    or t1, t1, ${other}
    ${waitFor('a0', 't1')}
    add a3, a3, t6`;
  return warmProbe(subject, {
    name: `race.${first}-first.${isTied ? 'tied' : 'free'}`,
    prepare: start(subject, top),
    body: loop(body),
    passes: 5,
    turns: [1, TURNS.race],
  });
}

/** What shows a replaying scheduler: races, and divisions that have no user to replay. */
export function replay(subject: Subject): ProbeGroup {
  const { float, xlen } = subject;
  const prepare = `${OTHER_DIVISION}\n${longestDividend('a0', xlen)}\n${float ? floatOperands(float) : ''}`;
  const lone = (unit: string, body: string) =>
    warmProbe(subject, { name: `lone.${unit}`, prepare, body });
  const races = (['miss', 'division'] as const).flatMap((first, i) =>
    [false, true].map((isTied, j) =>
      race(subject, first, isTied, ARENA_BYTES - 2.5 * KiB - 128 * (2 * i + j)),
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
    arenaBytes: ARENA_BYTES,
  };
}
