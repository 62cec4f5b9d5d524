import type { Case } from './case.ts';

/** For each thing that diagnosis can tell, a counter or histogram that it takes. */
const NEEDS: [sees: string, name: string][] = [
  ['where the time goes', 'slots.retiring'],
  ['branch prediction', 'branch.mispredicts'],
  ['recovery', 'recovery.cycles'],
  ['widths', 'commit.perCycle'],
  ['queue sizes', 'rob.occupancy'],
  ['unit latencies', 'units.alu.cycles'],
  ['memory dependences', 'lsu.waits'],
  ['miss rates', 'l1d.misses'],
  ['hit latencies', 'l1d.hitCycles'],
  ['MLP', 'mlp.l1d'],
  ['TLBs', 'dtlb.misses'],
];

/** What the counters that both sides share leave unchecked. */
export function limitsOf(suite: Case): string[] {
  const missing = NEEDS.filter(([, name]) => !suite.both(name) && !suite.histogram(name));
  if (missing.length === 0) return [];
  const listed = missing.map(([sees, name]) => `${sees} (${name})`).join(', ');
  return [`Not checked, for want of a counter on both sides: ${listed}.`];
}
