import type { Counters } from '../../../analysis/vocabulary/run.ts';
import { CounterView } from '../counter-view.ts';
import { fold, type RawNames } from '../raw-names.ts';

/*
 * A configuration script names gem5's objects as it likes. This finds which of them are cores,
 * caches and memories, and shows each core's share under fixed names: `cpu`, `icache`, `dcache`,
 * `l2cache`, `l3cache` and `dram`.
 */

type CacheRole = 'icache' | 'dcache' | 'l2cache' | 'l3cache';

interface Cache {
  path: string;
  role: CacheRole | null;
  isRuby: boolean;
  /** Demand accesses by requestor, such as `cpu0.data`. */
  requestors: Map<string, number>;
}

export interface Objects {
  cores: string[];
  caches: Cache[];
  /** Raw names by the path of the core, cache or memory that they belong to. */
  members: Map<string, string[]>;
  memories: string[];
  /** The raw names of the clock periods that a core may run on. */
  clocks: string[];
}

const CORE = /^(.*)\.numCycles$/i;
const CLASSIC_CACHE = /^(.*)\.demand_?accesses::(.*)$/i;
const RUBY_CACHE = /^(.*)\.(?:m_)?demand_accesses$/i;
const MEMORY = /^(.*)\.(?:num_?reads::total|readReqs)$/i;
const CLOCK = /^(?!.*(?:interrupts|apic))(.*domain\.clock)$/;
/** One quick test for all of the above. */
const LANDMARK = /numCycles|demand_?accesses|reads::total|readReqs|domain\.clock/i;
const NOT_IN_THE_HIERARCHY = /walk|ptw|mmu|tlb|iocache|dma/i;
const ROLES: [RegExp, CacheRole][] = [
  [/l3|llc|hnf/i, 'l3cache'],
  [/l2/i, 'l2cache'],
  [/l1[-_]?i|i[-_]?cache|il1|inst/i, 'icache'],
  [/l1|d[-_]?cache|data/i, 'dcache'],
];
/** Counted per requestor, and not printed while they are zero. */
const PER_REQUESTOR = [
  'demandAccesses',
  'demandMisses',
  'demandMshrHits',
  'demandMshrMissLatency',
  'demandMissLatency',
];

const byNumberedName = new Intl.Collator('en', { numeric: true }).compare;

/** The innermost part of the path that says which cache it is decides. */
function roleByName(path: string): CacheRole | null {
  for (const part of path.split('.').reverse()) {
    const role = ROLES.find(([pattern]) => pattern.test(part))?.[1];
    if (role) return role;
  }
  return null;
}

/** Ruby's three-level protocol counts its levels from 0. */
function shiftRubyLevels(caches: Cache[]): void {
  if (!caches.some(({ path }) => /\.l0_cntrl/i.test(path))) return;
  for (const cache of caches) {
    const level = /\.l([12])_cntrl/i.exec(cache.path)?.[1];
    if (level) cache.role = level === '1' ? 'l2cache' : 'l3cache';
  }
}

function findCaches(raw: Counters, names: string[]): Cache[] {
  const caches = new Map<string, Cache>();
  for (const name of names) {
    const [, path, requestor] = CLASSIC_CACHE.exec(name) ?? RUBY_CACHE.exec(name) ?? [];
    if (!path || NOT_IN_THE_HIERARCHY.test(path)) continue;
    const isRuby = requestor === undefined;
    const cache = caches.get(path) ?? {
      path,
      role: roleByName(path),
      isRuby,
      requestors: new Map(),
    };
    caches.set(path, cache);
    if (!isRuby) cache.requestors.set(requestor.replace(/^\./, ''), raw[name]);
  }
  const found = [...caches.values()];
  shiftRubyLevels(found);
  return found;
}

/** The raw names under each of these paths, and under no longer one. */
function membersOf(paths: string[], names: string[]): Map<string, string[]> {
  const members = new Map<string, string[]>(paths.map((path) => [path, []]));
  let group = '';
  let owner: string[] | undefined;
  for (const name of names) {
    const element = name.indexOf('::');
    let end = name.lastIndexOf('.', element < 0 ? name.length : element);
    // The statistics of one group are printed together.
    if (end !== group.length || !name.startsWith(group)) {
      group = name.slice(0, end);
      while (end > 0 && !members.has(name.slice(0, end))) end = name.lastIndexOf('.', end - 1);
      owner = members.get(name.slice(0, end));
    }
    owner?.push(name);
  }
  return members;
}

export function findObjects(raw: Counters): Objects {
  const names = Object.keys(raw);
  const landmarks = names.filter((name) => LANDMARK.test(name));
  const pathsOf = (pattern: RegExp): string[] => [
    ...new Set(landmarks.flatMap((name) => pattern.exec(name)?.[1] ?? [])),
  ];
  const cores = pathsOf(CORE).sort(byNumberedName);
  const memories = pathsOf(MEMORY);
  const caches = findCaches(raw, landmarks);
  const members = membersOf([...cores, ...memories, ...caches.map(({ path }) => path)], names);
  return { cores, caches, memories, members, clocks: pathsOf(CLOCK) };
}

/** The digits that number an object among its like: 3 for `system.cpu3` and `l1_cntrl3.cache`. */
function indexIn(path: string): number {
  return Number(/(\d+)\D*$/.exec(path.replace(/(?<![a-z])l[0-3]/gi, ''))?.[1] ?? 0);
}

/** A core's own Ruby cache at a level that has one for each core, and otherwise all its banks. */
function rubyCachesOf(core: string, { cores, caches }: Objects): Cache[] {
  const coreCount = new Set(cores.map(indexIn)).size;
  const ruby = caches.filter((cache) => cache.isRuby);
  const hasL3 = ruby.some(({ role }) => role === 'l3cache');
  return ruby.filter(({ path, role }) => {
    const isShared = role === 'l3cache' || (role === 'l2cache' && !hasL3);
    return isShared || coreCount === 1 || indexIn(path) === indexIn(core);
  });
}

/**
 * The caches that saw the core's requests. One whose name says nothing is placed by its traffic.
 */
function classicCachesOf(requestor: string, caches: Cache[]): Cache[] {
  const traffic = (cache: Cache, kind: string): number =>
    cache.requestors.get(`${requestor}.${kind}`) ?? 0;
  const used = caches.filter((cache) => traffic(cache, 'data') + traffic(cache, 'inst') > 0);
  const inward = used
    .filter((cache) => traffic(cache, 'data') > 0)
    .sort((a, b) => traffic(b, 'data') - traffic(a, 'data'));
  const byDepth: CacheRole[] = ['dcache', 'l2cache', 'l3cache'];
  return used.map((cache) => ({
    ...cache,
    role: cache.role ?? (inward.includes(cache) ? byDepth[inward.indexOf(cache)] : 'icache'),
  }));
}

/**
 * One core's view of a dump. An element for one of its requestors, `demandHits::cpu0.data`, shows
 * as `demandHits::data` and adds to plain `demandHits`.
 */
export function viewOf(
  core: string,
  raw: Counters,
  objects: Objects,
  rawNames: RawNames,
): CounterView {
  const view = new CounterView(rawNames);
  const requestor = core.slice(core.indexOf('.') + 1);
  const ownElement = new RegExp(`::\\.?${requestor.replace(/\W/g, '\\$&')}\\.(data|inst)$`);
  const show = (path: string, role: string): void => {
    for (const name of objects.members.get(path) ?? []) {
      const rest = name.slice(path.length);
      const own = role === 'cpu' ? null : ownElement.exec(rest);
      if (own) view.add(role + rest.slice(0, own.index), raw[name], name);
      view.add(role + (own ? `${rest.slice(0, own.index)}::${own[1]}` : rest), raw[name], name);
    }
  };
  show(core, 'cpu');
  for (const path of objects.memories) show(path, 'dram');
  for (const { path, role } of rubyCachesOf(core, objects)) show(path, `ruby.${role}`);
  for (const { path, role } of classicCachesOf(requestor, objects.caches)) {
    show(path, `${role}`);
    for (const name of PER_REQUESTOR) {
      for (const element of ['', '::inst', '::data']) view.add(`${role}.${name}${element}`, 0);
    }
  }
  view.add('ticksPerCycle', ticksPerCycle(core, raw, objects));
  return view;
}

/** The core's own clock domain, else the one whose period best fits the dump's length. */
function ticksPerCycle(core: string, raw: Counters, { clocks }: Objects): number {
  const own = raw[`${core}.clk_domain.clock`];
  if (own) return own;
  const longest = (raw.simTicks ?? raw.sim_ticks) / raw[`${core}.numCycles`];
  const forCores =
    clocks.find((name) => Math.abs(raw[name] / longest - 1) < 0.01) ??
    clocks.find((name) => /cpu(clk|cluster)/.test(fold(name)));
  if (forCores) return raw[forCores];
  // A core that slept or was switched out ran fewer cycles than the dump has room for.
  const fitting = clocks.map((name) => raw[name]).filter((period) => period <= longest * 1.01);
  const period = Math.max(0, ...fitting);
  return period || longest;
}
