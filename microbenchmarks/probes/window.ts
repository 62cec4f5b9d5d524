import {
  type Link,
  linksOf,
  type Pair,
  pairsOf,
  type Queue,
  WINDOWS,
} from '../../analysis/measure/protocol.ts';
import { KiB } from '../../analysis/vocabulary/bits.ts';
import type { Benchmark } from '../harness/harness.ts';
import {
  byPass,
  CELL,
  divisions,
  inArena,
  lines,
  longestDividend,
  ONE,
  repeat,
  SCRATCH,
} from './assembly.ts';
import { floatOperands } from './latency.ts';
import { type ProbeGroup, type Subject, warmProbe } from './probe.ts';
import { barrier, DRAIN_STORES, settleLast, TOUCH_PAGE } from './sample.ts';

/** Sizes to tell apart. Round ones lie midway between two, about 10% from either. */
const QUEUE_STEPS = [
  2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 13, 17, 19, 22, 26, 30, 35, 38, 44, 52, 60, 69, 76, 88, 104, 120,
  138, 152, 176, 208, 240, 276, 304, 352, 416, 480, 560,
];

const RANGES: Record<Queue, [number, number]> = {
  rob: [3, 560],
  load: [2, 152],
  store: [2, 152],
  issue: [3, 208],
  registers: [7, 352],
};

const FILLERS: Record<Queue, (index: number) => string> = {
  rob: () => 'nop',
  load: () => `lw zero, 0(${CELL})`,
  store: () => `sw zero, ${SCRATCH}(${CELL})`,
  issue: () => 'add zero, a4, a4',
  registers: (index) => `addi t${1 + (index % 5)}, zero, 1`,
};

/** Each probe has a line that was never read. They go downwards, where no prefetch has landed. */
const REGION = 2 * KiB;
const ARENA_BYTES = QUEUE_STEPS.length * REGION;

/** The links of a stall and of a follower. A follower must outlast the commit of the fillers. */
const LENGTHS: Record<Link, [stall: number, follower: number]> = {
  div: [12, 32],
  fdiv: [12, 32],
  mul: [40, 96],
  fmul: [40, 96],
  load: [40, 96],
  miss: [1, 1],
};

/** What starts a chain through an integer register, or the float one beside it, and its links. */
function chainOf(subject: Subject, link: Link, count: number, register: string): [string, string] {
  const { float, load, xlen } = subject;
  const pointer = `mv ${register}, ${CELL}`;
  switch (link) {
    case 'div':
      return [longestDividend(register, xlen), divisions(count, register)];
    case 'mul':
      return [pointer, repeat(count, `mul ${register}, ${register}, ${ONE}`)];
    case 'load':
      return [pointer, repeat(count, `${load} ${register}, 0(${register})`)];
    case 'miss':
      // Only the timed pass misses.
      return [
        `${settleLast(subject)}\n${byPass(register, CELL, 'a0')}`,
        `lbu ${register}, 0(${register})`,
      ];
    default:
      return [
        `${floatOperands(float ?? '')}\n fmv.${float} f${register}, fa0`,
        repeat(count, `${link}.${float} f${register}, f${register}, fa1`),
      ];
  }
}

/**
 * A stall, `between`, and a follower in another unit. The two overlap if the follower gets into the
 * window before the stall is over.
 */
function windowProbe(
  subject: Subject,
  name: string,
  pair: Pair,
  between: string,
  index: number,
): Benchmark {
  const links = linksOf(pair);
  const [stall, follower] = links.map((link, i) =>
    chainOf(subject, link, LENGTHS[link][i], `a${4 + i}`),
  );
  const line = inArena('a0', ARENA_BYTES - (index + 1) * REGION + KiB + 128);
  return warmProbe(subject, {
    name: `window.${name}`,
    once: links[0] === 'miss' ? `${line}\n${TOUCH_PAGE}` : '',
    prepare: [DRAIN_STORES, stall[0], follower[0]].join('\n'),
    // The fillers of the issue queue wait for a4.
    body: [stall[1], links[0] === 'fmul' ? 'fmv.x.w a4, fa4' : '', between, follower[1]].join('\n'),
    passes: 5,
  });
}

export function windows(subject: Subject): ProbeGroup[] {
  if (!subject.hasDivide) return [];
  const queues = Object.keys(WINDOWS) as Queue[];
  const pairsFor = (queue: Queue) =>
    pairsOf(queue).filter(([pair]) => subject.float || !/fdiv|fmul/.test(pair));
  const filled = (queue: Queue) => {
    const [least, most] = RANGES[queue];
    const steps = QUEUE_STEPS.filter((entries) => entries >= least && entries <= most);
    // Each pair has a program of its own, and with it lines that were never read.
    return pairsFor(queue).map(([pair, taken]) => ({
      name: `probe-window-${queue}-${pair}`,
      probes: steps.map((entries, i) =>
        windowProbe(
          subject,
          `${queue}.${pair}.${entries}`,
          pair,
          lines(entries - taken, FILLERS[queue]),
          i,
        ),
      ),
    }));
  };
  const pairs = new Set(queues.flatMap(pairsFor).map(([pair]) => pair));
  const apart = [...pairs].map((pair, i) =>
    windowProbe(subject, `apart.${pair}`, pair, barrier(subject), i),
  );
  return [{ name: 'probe-window-apart', probes: apart }, ...queues.flatMap(filled)].map(
    (group) => ({ ...group, arenaBytes: ARENA_BYTES }),
  );
}
