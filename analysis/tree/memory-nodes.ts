import {
  CPI,
  CYCLES,
  exposedProduct,
  join,
  joint,
  leaf,
  PER_INSTRUCTION,
  SHARE,
  stall,
} from './nodes.ts';
import type { NodeDefinition } from './types.ts';

export type OuterCache = 'l2' | 'l3';
type DataCache = 'l1d' | OuterCache;

/** What both sides count of the memory system. */
export interface MemoryShape {
  outerCaches: OuterCache[];
  /** Whether stalls, hit latencies and occupancies are known level by level. */
  hasLevels: boolean;
}

const LABELS = { l1d: 'L1', l2: 'L2', l3: 'L3' };
const nodeOf = (cache: DataCache): string => `memory.${LABELS[cache].toLowerCase()}`;
const hitLatency = (cache: DataCache): string =>
  `${cache}.hitCycles / max(1, ${cache}.hits - first(${cache}.merges, 0))`;
const parallelism = (level: string): string => `${level}.occupancy / ${level}.busyCycles`;
const REFERENCES = leaf(
  'memory.references',
  'accesses',
  PER_INSTRUCTION,
  'l1d.accesses / instructions',
);

function dataMissRate(cache: DataCache): string {
  if (cache === 'l1d') return 'l1d.misses / l1d.accesses';
  const misses = `${cache}.misses - first(${cache}.instructionMisses, 0)`;
  return `(${misses}) / (${cache}.accesses - first(${cache}.instructionAccesses, 0))`;
}

/** One level of the chain: its factors, and the CPI that it would cost if nothing hid it. */
interface Level {
  node: string;
  stall: string;
  unhidden: string;
  factors: NodeDefinition[];
}

function level(
  node: string,
  counted: string,
  latency: string,
  reach: string[],
  stalls: string,
): Level {
  const unhidden = `${[...reach, `${node}.latency`].join(' * ')} / ${node}.parallelism`;
  const factors = [
    join(joint(`${node}.service`, 'time per access', CYCLES), '/', [
      leaf(`${node}.latency`, 'latency', CYCLES, latency),
      leaf(`${node}.parallelism`, 'parallelism', 'accesses', parallelism(counted)),
    ]),
    leaf(`${node}.exposed`, 'exposed', SHARE, `min(1, ${stalls} / (${unhidden}))`),
  ];
  return { node, stall: stalls, unhidden, factors };
}

/** Each cache, then DRAM. Latencies are load to use, so each includes the levels above it. */
function levelsOf(caches: DataCache[]): Level[] {
  const reach = [REFERENCES.node];
  const latencies: string[] = [];
  const levels = caches.map((cache) => {
    const node = nodeOf(cache);
    latencies.push(hitLatency(cache));
    const served = [...reach, `${node}.hitRate`];
    reach.push(`${node}.missRate`);
    // A level that served nothing has no latency of its own.
    const latency = `(${latencies.join(' + ')}) * ${cache}.hits / ${cache}.hits`;
    return level(node, cache, latency, served, `stack.backend.${node}`);
  });
  const skipped = (['l2', 'l3'] as const).filter((cache) => !caches.includes(cache));
  const stalls = [...skipped, 'dram'].map((name) => `stack.backend.memory.${name}`);
  const latency = [...latencies, 'memory.cycles / memory.accesses'].join(' + ');
  return [...levels, level('memory.dram', 'memory', latency, reach, `sum(${stalls.join(', ')})`)];
}

/** C-AMAT: time(level) = hit rate × latency ÷ parallelism + miss rate × time(next level). */
function chain([cache, ...outer]: DataCache[], [own, ...rest]: Level[]): NodeDefinition {
  const { node, factors } = own;
  if (!cache) return join(joint(node, 'DRAM', CYCLES), '*', factors);
  return join(joint(node, LABELS[cache], CYCLES), '+', [
    join(joint(`${node}.hits`, 'hits', CYCLES), '*', [
      leaf(`${node}.hitRate`, 'hit rate', SHARE, `1 - ${node}.missRate`),
      ...factors,
    ]),
    join(joint(`${node}.misses`, 'misses', CYCLES), '*', [
      leaf(`${node}.missRate`, 'miss rate', SHARE, dataMissRate(cache)),
      chain(outer, rest),
    ]),
  ]);
}

function loadsByLevel(outerCaches: OuterCache[]): NodeDefinition[] {
  const caches: DataCache[] = ['l1d', ...outerCaches];
  const levels = levelsOf(caches);
  const beyondDemand = levels.map(({ stall, unhidden }) => `max(0, ${stall} - ${unhidden})`);
  return [
    join(joint('memory.loads', 'loads', CPI), '*', [REFERENCES, chain(caches, levels)]),
    leaf('memory.inFlight', 'lines already in flight', CPI, beyondDemand.join(' + ')),
  ];
}

/** For a source that counts misses, but not which level a stall waited for. */
function loadsAsAWhole(): NodeDefinition {
  const others = ['dtlb', 'stores', 'ordering'].map((name) => `stack.backend.memory.${name}`);
  const formula = `stack.backend.memory - sum(0, ${others.join(', ')})`;
  return exposedProduct(leaf('memory.loads', 'loads', CPI, formula), [
    REFERENCES,
    leaf('memory.l1.missRate', 'L1 miss rate', SHARE, dataMissRate('l1d')),
    leaf('memory.l1.missLatency', 'L1 miss latency', CYCLES, 'l1d.missCycles / l1d.misses'),
  ]);
}

/** A miss's latency as its own part plus, for the share that misses again, the next level's. */
function missLatency(
  head: NodeDefinition,
  next: string,
  rate: string,
  latency: string,
): NodeDefinition {
  const { node } = head;
  return join(head, '+', [
    leaf(`${node}.own`, `in the ${next}`, CYCLES, `${node} - ${node}.missRate * ${node}.beyond`),
    join(joint(`${node}.misses`, `${next} misses`, CYCLES), '*', [
      leaf(`${node}.missRate`, 'miss rate', SHARE, rate),
      leaf(`${node}.beyond`, 'latency', CYCLES, latency),
    ]),
  ]);
}

function missCost(head: NodeDefinition, table: string, latency: NodeDefinition): NodeDefinition {
  return exposedProduct(head, [
    leaf(
      `${head.node}.references`,
      'accesses',
      PER_INSTRUCTION,
      `${table}.accesses / instructions`,
    ),
    leaf(`${head.node}.missRate`, 'miss rate', SHARE, `${table}.misses / ${table}.accesses`),
    latency,
  ]);
}

export function translation(head: NodeDefinition, tlb: 'itlb' | 'dtlb'): NodeDefinition {
  const latency = leaf(
    `${head.node}.latency`,
    'miss latency',
    CYCLES,
    `${tlb}.missCycles / ${tlb}.misses`,
  );
  const walks = ['l2tlb.misses / l2tlb.accesses', 'l2tlb.missCycles / l2tlb.misses'] as const;
  return missCost(head, tlb, missLatency(latency, 'L2 TLB', ...walks));
}

export function instructionFetch(): NodeDefinition {
  const head = stall('frontend.icache', 'instruction cache', 'frontend.latency.icache');
  const latency = missLatency(
    leaf('frontend.icache.latency', 'miss latency', CYCLES, 'l1i.missCycles / l1i.misses'),
    'L2',
    'l2.instructionMisses / l2.instructionAccesses',
    'l2.missCycles / l2.misses',
  );
  const overlap = leaf(
    'frontend.icache.parallelism',
    'parallelism',
    'accesses',
    'max(1, l1i.occupancy) / max(1, l1i.busyCycles) ?? 1',
  );
  const service = leaf(
    'frontend.icache.service',
    'time per miss',
    CYCLES,
    `${latency.node} / ${overlap.node}`,
  );
  return missCost(head, 'l1i', join(service, '/', [latency, overlap]));
}

export function memoryNode({ outerCaches, hasLevels }: MemoryShape): NodeDefinition {
  return join(stall('memory', 'memory', 'backend.memory'), '+', [
    ...(hasLevels ? loadsByLevel(outerCaches) : [loadsAsAWhole()]),
    translation(stall('memory.dtlb', 'translation', 'backend.memory.dtlb'), 'dtlb'),
    stall('memory.stores', 'stores', 'backend.memory.stores'),
    stall('memory.ordering', 'memory ordering', 'backend.memory.ordering'),
  ]);
}
