import { KiB, PAGE } from '../../analysis/measure/protocol.ts';
import type { Benchmark } from '../harness/harness.ts';
import { ARENA, byPass, CELL, inArena, lines, waitFor } from './assembly.ts';
import { type ProbeGroup, type Subject, warmProbe } from './probe.ts';
import { type Eviction, evict, evictionRoutines, settle } from './sample.ts';
import { slowChain, slowChainStart } from './width.ts';
import { QUEUE_STEPS } from './window.ts';

const LINE = 64;
/** A burst this long stays within the reach of a TLB of 16 entries. */
const STEPS = [1, ...QUEUE_STEPS.filter((entries) => entries <= 36)];
const LINES_PER_PAGE = 3;
/** In a page, the line of the load that ends a burst: clear of its misses and of prefetches. */
const LAST_LINE = 14;
const CHAIN = 16;

/** Where the last load of a burst finds its line: what was done to the line beforehand. */
const SOURCES: Record<string, Eviction | 'read' | 'unread'> = {
  hit: 'read',
  near: { others: 12, stride: 16 * KiB, passes: [2, 6] },
  far: { others: 24, stride: 64 * KiB, passes: [2, 6] },
  memory: 'unread',
};

const pagesFor = (misses: number): number => Math.max(1, Math.ceil(misses / LINES_PER_PAGE));

/** Misses go downwards, one to a kilobyte and spread over the sets. a4 is the middle of the page. */
function miss(index: number): string {
  const place = index % LINES_PER_PAGE;
  const offset = PAGE / 2 - KiB * place - LINE * (1 + (index % 7));
  return `${index > 0 && place === 0 ? 'sub a4, a4, a3\n' : ''} lbu zero, ${offset}(a4)`;
}

/**
 * Independent misses from the address `top` down, and then one load from s6 that starts a slow
 * chain: late, if the misses have taken every MSHR on its way. The other passes stay in the arena's
 * first page, at other offsets, and so teach a prefetcher nothing of use.
 */
function burst(
  subject: Subject,
  name: string,
  misses: number,
  top: number,
  last: string,
): Benchmark {
  const topPage = top - (top % PAGE);
  const once = `
    ${last}
    ${lines(pagesFor(misses), (i) => `${inArena('t0', topPage - i * PAGE)}\n lbu t0, 0(t0)`)}
    ${inArena('s5', top)}
    addi s7, ${ARENA}, ${PAGE / 2 - LINE}
    li s10, ${PAGE}`;
  const prepare = `
    ${byPass('a3', 'zero', 's10')}
    ${byPass('a4', 's7', 's5')}
    ${byPass('a5', CELL, 's6')}
    ${slowChainStart(subject)}
    ${settle(subject, 300)}`;
  const body = `${lines(misses, miss)}\n lbu t0, 0(a5)\n${waitFor('a0', 't0')}\n${slowChain(subject, CHAIN)}`;
  return warmProbe(subject, { name, once, prepare, body, passes: 4 });
}

function mshrGroup(subject: Subject, name: string, source: (typeof SOURCES)[string]): ProbeGroup {
  const evictions = typeof source === 'string' ? [] : [source];
  const wanted = STEPS.reduce((sum, entries) => sum + pagesFor(entries - 1), 1);
  const pages = Math.max(Math.ceil(0.7 * wanted), Math.min(wanted, subject.arenaBytes / PAGE));
  let nextPage = pages - 1;
  let shift = 0;
  const probes = STEPS.map((entries, index) => {
    const needed = pagesFor(entries - 1);
    // In a small arena the pages serve twice, the second time with lower lines.
    if (nextPage < needed) [nextPage, shift] = [pages - 1, 8 * LINE];
    const top = nextPage * PAGE + PAGE / 2 - shift;
    nextPage -= needed;
    const place = inArena('a0', (STEPS.length - index) * PAGE + LINE * LAST_LINE);
    const last =
      source === 'read'
        ? `mv s6, ${CELL}`
        : `${place}\n mv s6, a0\n${evictions.map(evict).join('')}\n lbu t0, ${2 * LINE}(s6)`;
    return burst(subject, `mshr.${name}.${entries}`, entries - 1, top, last);
  });
  const reach = evictions.reduce((bytes, { others, stride }) => bytes + others * stride, 0);
  return {
    name: `probe-mshrs-${name}`,
    probes,
    arenaBytes: Math.max(pages * PAGE, (STEPS.length + 1) * PAGE + reach),
    routines: evictionRoutines(subject, evictions),
  };
}

/** Two misses a power of two apart, which wait for each other if they meet in a bank. */
function banks(subject: Subject): ProbeGroup {
  const distances = [64, 128, 256, 512, 1024, 2048];
  const probes = distances.map((distance, i) => {
    const page = (distances.length - i) * PAGE;
    const last = inArena('s6', page + PAGE - LINE - distance);
    return burst(subject, `bank.${distance}`, 1, page + PAGE / 2, last);
  });
  return { name: 'probe-banks', probes, arenaBytes: (distances.length + 1) * PAGE };
}

export const parallelism = (subject: Subject): ProbeGroup[] => [
  ...Object.entries(SOURCES).map(([name, source]) => mshrGroup(subject, name, source)),
  banks(subject),
];
