import { errorOf } from '../compare/compare.ts';
import type { Pair } from '../compare/types.ts';
import { percent } from '../compare/words.ts';
import type { Case } from './case.ts';
import { CLEAR_ERROR } from './significance.ts';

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

/** What to say when there is no finding although the times differ. */
export function unexplainedError(pairs: Pair[]): string[] {
  const worst = pairs.reduce((one, other) =>
    Math.abs(errorOf(other)) > Math.abs(errorOf(one)) ? other : one,
  );
  if (Math.abs(errorOf(worst)) < CLEAR_ERROR) return [];
  return [
    `${worst.benchmark} is off by ${percent(errorOf(worst))}, but nothing that the runs count accounts for that beyond chance. Run the suite \`probes\` on both sides.`,
  ];
}
