import type { Component } from '../vocabulary/components.ts';

/** What a probe's time depends on. */
export interface Stress {
  /** The most likely first. */
  components: Component[];
  /**
   * Whether it times a single access or burst. Such a time is exact on a quiet core, but varies a
   * lot with memory jitter, and says whether a structure overflowed, not how much that costs.
   */
  isSingle: boolean;
  /** Whether chance decides its time: a predictor that learns late locks on to a short loop or not. */
  isErratic: boolean;
}

const HIERARCHY: Component[] = ['l1d', 'l2', 'l3', 'memory'];

/** By the start of a name, up to a dot. The first match counts. */
const STRESSES: [prefixes: string, components: Component[], trait?: 'single' | 'erratic'][] = [
  ['chain.load rate.load rate.store stores', ['l1d', 'execute']],
  ['rate.nop mixed commit dispatch resume lead issue', ['width', 'frontend']],
  ['rate.alu rate.branch pair blend', ['execute', 'width']],
  ['chain operation divide rate rewrite use', ['execute']],
  ['order window race', ['window']],
  ['block', ['frontend', 'width']],
  ['branch.random branch.biased indirect.random', ['frontend', 'recovery', 'branch-predictor']],
  ['branch period branches jumps indirect calls', ['branch-predictor', 'frontend']],
  ['loop', ['branch-predictor', 'frontend'], 'erratic'],
  ['aliasing', ['branch-predictor']],
  ['twins', ['l1d', 'memory']],
  ['recovery', ['recovery', 'frontend', 'memory']],
  ['recovery-predicted shadow', ['memory', 'l1d']],
  ['overlap', ['memory-dependence', 'memory', 'l1d']],
  ['forward alias late-address', ['memory-dependence']],
  ['fetch', ['l1i', 'frontend']],
  ['chase gather scatter update', HIERARCHY],
  ['stream', ['prefetcher', 'memory', 'l1d']],
  ['store-burst', ['l1d', 'window', 'memory']],
  ['pages', ['tlb']],
  ['lone', ['execute'], 'single'],
  ['sample', ['l1d'], 'single'],
  ['evict line mshr unused', HIERARCHY, 'single'],
  ['memory bank', ['memory'], 'single'],
  ['prefetch', ['prefetcher'], 'single'],
  ['fetch-hit', ['frontend'], 'single'],
  ['fetch-evict fetch-line fetch-ahead', ['l1i'], 'single'],
  ['reach fetch-pages', ['tlb'], 'single'],
];

/** The probes whose name is one word. A workload or a user's program may be called as a family is. */
const ONE_WORD = ['overlap', 'recovery', 'recovery-predicted', 'late-address'];

/** Null for a benchmark that is no probe. */
export function stressOf(benchmark: string): Stress | null {
  if (!benchmark.includes('.') && !ONE_WORD.includes(benchmark)) return null;
  const found = STRESSES.find(([prefixes]) =>
    prefixes.split(' ').some((prefix) => `${benchmark}.`.startsWith(`${prefix}.`)),
  );
  if (!found) return null;
  const [, components, trait] = found;
  return { components, isSingle: trait === 'single', isErratic: trait === 'erratic' };
}
