import { KiB, PAGE } from '../../analysis/measure/protocol.ts';
import type { Benchmark } from '../harness/harness.ts';
import { CELL, inArena, lines, waitFor } from './assembly.ts';
import { type ProbeGroup, type Subject, warmProbe } from './probe.ts';
import { type Eviction, evict, evictionRoutines, settle } from './sample.ts';
import { slowChain, slowChainStart } from './width.ts';
import { QUEUE_STEPS } from './window.ts';

const LINE = 64;
const MOST_MISSES = 44;
/** The lines above a burst that a next-line prefetcher may ask for. */
const PREFETCH_REACH = 12;
const CHAIN = 16;

/** Where the last load of a burst finds its line: what was done to the line beforehand. */
const SOURCES: Record<string, Eviction | 'read' | 'unread'> = {
  hit: 'read',
  near: { others: 12, stride: 16 * KiB, passes: [2, 6] },
  far: { others: 24, stride: 64 * KiB, passes: [2, 6] },
  memory: 'unread',
};

/** In the first pass, makes `register` point to the cell instead. */
const cellFirst = (register: string, from: string): string => `
    neg t0, s9
    xor t1, ${CELL}, ${from}
    and t1, t1, t0
    xor ${register}, ${from}, t1`;

/**
 * Independent misses go down the page at s5, over lines whose upper neighbours are all present,
 * which leaves a prefetcher nothing to ask for. Then one load from s6 starts a slow chain: late, if
 * the misses have taken every MSHR on its way.
 */
function burst(subject: Subject, name: string, misses: number[], before: string): Benchmark {
  const body = `
    ${lines(misses.length, (i) => `lbu zero, ${misses[i]}(a4)`)}
    lbu t0, 0(a5)
    ${waitFor('a0', 't0')}
    ${slowChain(subject, CHAIN)}`;
  // The first pass goes down the page above, a line lower, which teaches no footprint for this one.
  const prepare = `
    li t0, ${PAGE - LINE}
    neg t1, s9
    and t0, t0, t1
    add a4, s5, t0
    ${cellFirst('a5', 's6')}
    ${slowChainStart(subject)}
    ${settle(subject, 300)}`;
  return warmProbe(subject, { name, once: before, prepare, body });
}

/** The burst's page is `page`; s5 points to its middle, so that offsets reach all of it. */
const burstPage = (page: number): string => `
    ${inArena('s5', page * PAGE + PAGE / 2)}
    lbu t0, -2048(s5)
    ${inArena('t1', (page + 1) * PAGE)}
    ${lines(PREFETCH_REACH, (i) => `lbu t0, ${LINE * (PREFETCH_REACH - 1 - i)}(t1)`)}`;

const downwards = (count: number): number[] =>
  Array.from({ length: count }, (_, i) => PAGE / 2 - LINE * (i + 1));

function mshrGroup(subject: Subject, name: string, source: (typeof SOURCES)[string]): ProbeGroup {
  const steps = [1, ...QUEUE_STEPS.filter((entries) => entries <= MOST_MISSES)];
  const evictions = typeof source === 'string' ? [] : [source];
  const targetPage = 2 * steps.length;
  const probes = steps.map((entries, i) => {
    const target = (targetPage + 2 - (i >> 3)) * PAGE + 3 * KiB - 256 * (i % 8) + 2 * LINE;
    const before = `
      ${inArena('a0', target)}
      mv s6, a0
      ${evictions.map(evict).join('')}
      ${burstPage(2 * (steps.length - 1 - i))}
      lbu t0, ${source === 'read' ? 0 : 192}(s6)`;
    return burst(subject, `mshr.${name}.${entries}`, downwards(entries - 1), before);
  });
  const reach = evictions.reduce((bytes, { others, stride }) => bytes + others * stride, 0);
  return {
    name: `probe-mshrs-${name}`,
    probes,
    arenaBytes: (targetPage + 3) * PAGE + reach,
    routines: evictionRoutines(subject, evictions),
  };
}

/** Two misses a power of two apart, which wait for each other if they meet in a bank. */
function banks(subject: Subject): ProbeGroup {
  const distances = [64, 128, 256, 512, 1024, 2048];
  const probes = distances.map((distance, i) => {
    const before = `${burstPage(2 * (distances.length - 1 - i))}\n li t0, ${PAGE / 2 - LINE - distance}\n add s6, s5, t0`;
    return burst(subject, `bank.${distance}`, downwards(1), before);
  });
  return { name: 'probe-banks', probes, arenaBytes: 2 * distances.length * PAGE };
}

export const parallelism = (subject: Subject): ProbeGroup[] => [
  ...Object.entries(SOURCES).map(([name, source]) => mshrGroup(subject, name, source)),
  banks(subject),
];
