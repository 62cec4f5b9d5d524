import {
  BURSTS,
  type Burst,
  burstPlaces,
  type Layout,
  LINE,
  PACKED,
  PACKED_GAP,
  PAGE,
  type Place,
  SOURCES,
  type Source,
} from '../../analysis/measure/protocol.ts';
import { floorPowerOfTwo, KiB } from '../../analysis/vocabulary/bits.ts';
import type { Benchmark } from '../harness/harness.ts';
import {
  ARENA,
  byPass,
  CELL,
  inArena,
  lines,
  loop,
  ONE,
  repeat,
  waitFor,
  ZERO,
} from './assembly.ts';
import { type ProbeGroup, type Subject, warmProbe } from './probe.ts';
import {
  barrier,
  DRAIN_STORES,
  type Eviction,
  evict,
  evictionRoutines,
  settleLast,
} from './sample.ts';
import { slowChain, slowChainStart } from './width.ts';

/** Nothing follows a bare burst of loads, so there is nothing for a scheduler to replay. */
type Kind = Burst | 'bare';

/** The misses of a burst and the load after it. */
const STEPS = [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 14, 17, 19, 22, 26, 30, 33];
/** No burst crosses a multiple of this, beyond which banks may be interleaved another way. */
const REGION_PAGES = 64;
const CHAIN = 48;

const EVICTIONS: Partial<Record<Source, Eviction>> = {
  near: { others: 12, stride: 8 * KiB, passes: [6, 8] },
  middle: { others: 12, stride: 16 * KiB, passes: [6, 8] },
  far: { others: 24, stride: 64 * KiB, passes: [6, 8] },
};

/** Accesses through a4, which points to the middle of a page and steps down by a3. */
const accesses = (mnemonic: string, places: Place[]): string =>
  lines(places.length, (i) => {
    const [page, offset] = places[i];
    const step = i > 0 && page > places[i - 1][0] ? 'sub a4, a4, a3' : '';
    return `${step}\n ${mnemonic} zero, ${offset - PAGE / 2}(a4)`;
  });

/** The misses, and then one load from a5: late, if they have taken every MSHR on its way. */
function burstOf(subject: Subject, burst: Kind, places: Place[]): string {
  const last = 'lbu t0, 0(a5)';
  if (burst === 'stores') return `${accesses('sb', places)}\n${barrier(subject)}\n${last}`;
  const loads = accesses('lbu', places);
  if (burst === 'bare') return `${loads}\n${last}`;
  // The counter read waits for the misses too, so only a chain that outlasts them shows the load.
  if (burst === 'loads') {
    return [loads, waitFor('a5', 'a4'), last, waitFor('a0', 't0'), slowChain(subject, CHAIN)].join(
      '\n',
    );
  }
  // The timed pass jumps over the misses, but only once they have left down the wrong path.
  const link = subject.hasMultiply ? `mul a6, a6, ${ONE}` : `add a6, a6, ${ZERO}`;
  return `${repeat(places.length + 3, link)}\n jr a6\n3:${loads}\n${barrier(subject)}\n4:${last}`;
}

/**
 * `top` is the page of the last load, whose address `prepareLast` leaves in s6. The other passes stay
 * in the arena's first page, at other offsets, and so teach a prefetcher nothing of use.
 */
function burstProbe(
  subject: Subject,
  name: string,
  burst: Kind,
  places: Place[],
  top: number,
  prepareLast: string,
): Benchmark {
  const pages = [...new Set(places.map(([page]) => page))];
  const once = `
    ${prepareLast}
    ${[0, ...pages].map((page) => `${inArena('t0', (top - page) * PAGE)}\n lbu t0, 0(t0)`).join('\n')}
    ${inArena('s5', (top - (pages[0] ?? 0)) * PAGE + PAGE / 2)}
    addi s7, ${ARENA}, ${PAGE / 2 - LINE}
    li s10, ${pages.length > 1 ? (pages[1] - pages[0]) * PAGE : 0}`;
  const prepare = `
    ${byPass('a3', 'zero', 's10')}
    ${byPass('a4', 's7', 's5')}
    ${byPass('a5', CELL, 's6')}
    ${burst === 'flushed' ? `la a6, 3f\n la a7, 4f\n${byPass('a6', 'a6', 'a7')}` : ''}
    ${slowChainStart(subject)}
    ${DRAIN_STORES}
    ${settleLast(subject)}`;
  return warmProbe(subject, {
    name,
    once,
    prepare,
    body: burstOf(subject, burst, places),
    passes: 4,
  });
}

/** The top page of each burst that there is room for, from the start of the arena up. */
function topPages({ arenaBytes }: Subject, layout: Layout): number[] {
  if (layout in PACKED) return STEPS.map((_, i) => PACKED_GAP + 1 + i);
  // Beyond one region, another is lost to alignment.
  const all = arenaBytes / PAGE;
  const room = Math.max(Math.min(all, REGION_PAGES), all - REGION_PAGES);
  let next = 1;
  const tops = STEPS.map((count) => {
    const pages = 1 + Math.max(0, ...burstPlaces(layout, count).misses.map(([page]) => page));
    const left = REGION_PAGES - (next % REGION_PAGES);
    next += pages > left ? left + pages : pages;
    return next - 1;
  });
  return tops.filter((top) => top < room);
}

/** Reads every line above each miss, up to the edge of its page. */
const shield = (top: number, misses: Place[]): string =>
  misses
    .filter(([, offset]) => offset < PAGE - LINE)
    .map(
      ([page, offset]) => `
    ${inArena('t0', (top - page) * PAGE + offset + 1)}
    li a1, ${Math.floor((PAGE - offset) / LINE)}
    ${loop(`lbu t2, 0(t0)\n addi t0, t0, ${LINE}`)}`,
    )
    .join('\n');

function mshrGroup(subject: Subject, burst: Kind, layout: Layout, source: Source): ProbeGroup {
  const eviction = EVICTIONS[source];
  const reach = eviction ? eviction.others * eviction.stride : 0;
  // An eviction also reads the edges of pages at the start of the arena.
  const first = REGION_PAGES * Math.ceil(floorPowerOfTwo(reach) / PAGE / REGION_PAGES);
  const tops = topPages(subject, layout).map((top) => first + top);
  const probes = tops.map((top, i) => {
    const { misses, last } = burstPlaces(layout, STEPS[i]);
    const place = `${inArena('a0', top * PAGE + last[1])}\n mv s6, a0`;
    const prepareLast =
      source === 'hit' ? `mv s6, ${CELL}` : `${place}\n${eviction ? evict(eviction) : ''}`;
    const name = `mshr.${burst}-${layout}.${source}.${STEPS[i]}`;
    const above = layout === 'shielded' ? shield(top, misses) : '';
    return burstProbe(subject, name, burst, misses, top, `${prepareLast}\n${above}`);
  });
  const pages = Math.max(0, ...tops) + 1;
  const slack = pages > REGION_PAGES ? REGION_PAGES * PAGE : 0;
  const align = `li t0, ${slack - 1}\n add ${ARENA}, ${ARENA}, t0\n not t0, t0\n and ${ARENA}, ${ARENA}, t0`;
  return {
    name: `probe-mshrs-${burst}-${layout}-${source}`,
    probes,
    arenaBytes: slack + pages * PAGE + reach,
    prologue: slack > 0 ? align : '',
    routines: evictionRoutines(subject, eviction ? [eviction] : []),
  };
}

/** Two misses a power of two apart, which wait for each other if they meet in a bank. */
function banks(subject: Subject): ProbeGroup {
  const distances = [64, 128, 256, 512, 1024, 2048];
  const probes = distances.map((distance, i) => {
    const page = distances.length - i;
    const last = inArena('s6', (page + 1) * PAGE - LINE - distance);
    return burstProbe(subject, `bank.${distance}`, 'loads', [[0, PAGE - 1]], page, last);
  });
  return { name: 'probe-banks', probes, arenaBytes: (distances.length + 1) * PAGE };
}

export function parallelism(subject: Subject): ProbeGroup[] {
  const hasRoom = topPages(subject, 'edge').length === STEPS.length;
  const groups = (burst: Burst, layout: Layout, sources: readonly Source[]) =>
    sources.map((source) => mshrGroup(subject, burst, layout, source));
  // A small platform has few edges of pages, and is likely to be slow: it gets the least that serves.
  const packed = hasRoom ? (Object.keys(PACKED) as Layout[]) : [];
  return [
    ...BURSTS.flatMap((burst) => [
      ...groups(burst, 'spread', SOURCES),
      ...(hasRoom || burst === 'loads' ? groups(burst, 'edge', SOURCES) : []),
      ...(hasRoom ? groups(burst, 'shielded', ['hit', 'middle', 'far', 'memory']) : []),
    ]),
    ...packed.flatMap((layout) => [
      ...groups('stores', layout, ['hit', 'near']),
      ...groups('flushed', layout, ['hit', 'near']),
    ]),
    mshrGroup(subject, 'bare', 'spread', 'memory'),
    banks(subject),
  ];
}
