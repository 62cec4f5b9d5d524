import { KiB } from '../../analysis/vocabulary/bits.ts';
import { counterReads } from '../harness/harness.ts';
import type { ProbeGroup, Subject } from './probe.ts';
import { SLOW_RETURN } from './sample.ts';

/**
 * Runs the a4 blocks from a7 on, a3 apart. Every fourth time that `count` counts down, it leaves
 * out the last: a victim counter, or the tree of a pseudo-LRU, could fall into step with the passes.
 */
const otherBlocks = (count: string): string => `
    mv t2, a7
    andi t3, ${count}, 3
    seqz t3, t3
    sub t3, a4, t3
  3:jalr t1, 0(t2)
    add t2, t2, a3
    addi t3, t3, -1
    bgtz t3, 3b
    addi ${count}, ${count}, -1`;

/**
 * `probe_fetch` runs the block at a0 and the others a5 times, and then the others alone, a6 times.
 * Then it times a jump to a0 that no predictor has seen before, and the block there stops the clock.
 * A first pass jumps to the routine's own block, to bring the code in. `probe_fetch_reset` teaches
 * the predictors that every jump goes there, so that no wrong path leads to an earlier probe's blocks.
 */
function fetchRoutine(subject: Subject): string {
  const { start, stop, subtract } = counterReads(subject);
  return `
  probe_fetch_reset:
    la a0, 6f
    mv a7, a0
    li a3, 0
    li a5, 8
    li a6, 8
    j probe_fetch
    .balign 512
  probe_fetch:
  1:jalr t1, 0(a0)
    ${otherBlocks('a5')}
    bgtz a5, 1b
  probe_fetch_others:
  2:${otherBlocks('a6')}
    bgtz a6, 2b
    la t2, 6f
    li s9, 1
  9:li t6, 400
  5:addi t6, t6, -1
    bgtz t6, 5b
    ${start}
    jalr t1, 0(t2)
    ${subtract}
    mv t2, a0
    addi s9, s9, -1
    bgez s9, 9b
    j 7f
  6:${stop}
    jr t1
    j .
    .org probe_fetch + 256
  7:${SLOW_RETURN}`;
}

export interface Fetches {
  name: string;
  /** Distances from the routine. */
  target: number;
  first: number;
  stride: number;
  others: number;
  passes: [together: number, without: number];
}

/** The blocks, each at its place. A jump to itself after one keeps a wrong path from fetching further. */
function blocksOf(subject: Subject, all: Fetches[]): Map<number, string> {
  const words = new Map<number, string>();
  const put = (place: number, code: string) => {
    for (const [i, word] of code.split('\n').entries()) words.set(place + 4 * i, word);
  };
  const others = all.flatMap(({ first, stride, others }) =>
    Array.from({ length: others }, (_, i) => first + i * stride),
  );
  for (const place of others) put(place, 'jr t1\n j .');
  for (const { target } of all) put(target, `${counterReads(subject).stop}\n jr t1\n j .`);
  return words;
}

export function fetchGroup(subject: Subject, name: string, all: Fetches[]): ProbeGroup {
  const words = blocksOf(subject, all);
  const places = [...words.keys()].sort((a, b) => a - b);
  const blocks = places.map((place) => `.org probe_fetch + ${place}\n${words.get(place)}`);
  const probes = all.map(({ name, target, first, stride, others, passes }) => ({
    name,
    setup: `
      li a4, ${others}
      call probe_fetch_reset
      la a0, probe_fetch + ${target}
      la a7, probe_fetch + ${first}
      li a3, ${stride}
      li a5, ${passes[0]}
      li a6, ${passes[1]}
      call ${passes[0] > 0 ? 'probe_fetch' : 'probe_fetch_others'}`,
  }));
  const routines = [fetchRoutine(subject), ...blocks].join('\n');
  return { name, probes, routines, routineBytes: Math.max(0, ...places) + KiB };
}
