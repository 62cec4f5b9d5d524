import { totalCycles } from './loss.ts';
import { shows } from './parts.ts';
import type { Case, Outcome } from './problem.ts';

interface Stake {
  keys: RegExp;
  /** Counters, where `$1` stands for the first group of the key, with rough cycles per count. */
  counters: Record<string, number>;
  /** It holds only for a larger value: a queue that never fills may still be too large. */
  raising?: boolean;
}

/** The first that matches a key says which events the parameter can make dearer or cheaper. */
const STAKES: Stake[] = [
  { keys: /^units\.(div|fdiv)\./, counters: { 'units.$1.instructions': 10 } },
  { keys: /^units\.(mul|fadd|fmul|fmisc)\./, counters: { 'units.$1.instructions': 2 } },
  { keys: /^bypass\.(mul|div|f\w+)\./, counters: { 'units.$1.instructions': 1 } },
  { keys: /^bypass\.\w+\.(mul|div|f\w+)$/, counters: { 'units.$1.instructions': 1 } },
  {
    keys: /^core\.floatRegisters$/,
    counters: { 'units.fadd.instructions': 1, 'units.fmul.instructions': 1 },
  },
  { keys: /^core\.(rob|\w+Queue)Size$/, counters: { 'dispatch.$1FullCycles': 1 }, raising: true },
  { keys: /^core\.intRegisters$/, counters: { 'dispatch.registersFullCycles': 1 }, raising: true },
  { keys: /^core\.(recovery|walkWidth|resolveDepth)$/, counters: { 'branch.mispredicts': 4 } },
  { keys: /^branch\.btb/, counters: { 'branch.btbMisses': 4 }, raising: true },
  { keys: /^branch\.ras/, counters: { 'branch.returnMispredicts': 8 }, raising: true },
  { keys: /^branch\.indirect/, counters: { 'branch.indirectMispredicts': 8 }, raising: true },
  { keys: /^branch\.decodeBubble$/, counters: { 'branch.decodeRedirects': 1 } },
  { keys: /^lsu\.forwardDelay$/, counters: { 'lsu.forwards': 1 } },
  { keys: /^lsu\.storeMiss/, counters: { 'l1d.storeMisses': 8 } },
  { keys: /^l1d\.writeback/, counters: { 'l1d.writebacks': 4 } },
  { keys: /^(l1d|l2|l3)\.mshrs$/, counters: { '$1.misses': 4, '$1.prefetches': 4 } },
  {
    keys: /^(l1[id])\.(?:prefetch|fill|miss|replace|block)/,
    counters: { '$1.misses': 8, '$1.prefetches': 8 },
  },
  { keys: /^(l2|l3)\./, counters: { '$1.accesses': 8 } },
  {
    keys: /^memory\./,
    counters: { 'memory.accesses': 8, 'memory.prefetches': 4, 'memory.writes': 4 },
  },
  { keys: /^([id]tlb)\./, counters: { '$1.misses': 8 }, raising: true },
  { keys: /^(?:l2tlb|walk)\./, counters: { 'dtlb.misses': 8, 'itlb.misses': 8 } },
];

/** What a probe of another component counts for. */
const OFF_TOPIC = 0.02;
/** A smaller share of a program's time is taken for none. */
const LEAST_SHARE = 0.002;

/** How much a case can tell of a parameter, from 0 (nothing) to 1. */
export function stakeOf(
  key: string,
  isRaised: boolean,
  item: Case,
  outcome: Outcome | null,
): number {
  const share = shareOfTime(key, isRaised, outcome);
  if (share < LEAST_SHARE) return 0;
  const isShown = item.components ? shows(item, key) : null;
  if (isShown === null) return share;
  return isShown ? 1 : OFF_TOPIC * share;
}

/** Roughly the share of a program's time that a parameter governs; 1 where counters do not tell. */
function shareOfTime(key: string, isRaised: boolean, outcome: Outcome | null): number {
  const stake = STAKES.find(({ keys, raising }) => keys.test(key) && (isRaised || !raising));
  if (!stake || !outcome) return 1;
  const group = stake.keys.exec(key)?.[1] ?? '';
  let cycles = 0;
  for (const [name, cost] of Object.entries(stake.counters)) {
    cycles += cost * (outcome.counters[name.replace('$1', group)] ?? Infinity);
  }
  return Math.min(1, cycles / totalCycles(outcome));
}

/** The counters that `stakeOf` may read. */
export function isStakeCounter(name: string): boolean {
  return STAKE_COUNTER.test(name);
}

const STAKE_COUNTER = new RegExp(
  `^(${STAKES.flatMap(({ counters }) => Object.keys(counters))
    .map((name) => name.replace('$1', '\\w+'))
    .join('|')})$`,
);
