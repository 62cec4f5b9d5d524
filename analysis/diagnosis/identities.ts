import { slotTotals } from '../compare/stacks.ts';
import type { Pair, Timed } from '../compare/types.ts';
import { figure } from '../compare/words.ts';
import { CACHES } from '../vocabulary/counters.ts';
import { SIDES, type Side } from '../vocabulary/sides.ts';
import { Case } from './case.ts';

interface Identity {
  left: string;
  relation: 'equal' | 'exceed';
  right: string;
  /** The counters to distrust where it breaks. */
  suspects: string[];
}

const equal = (left: string, right: string, suspect: string): Identity => ({
  left,
  relation: 'equal',
  right,
  suspects: [suspect],
});
const atMost = (left: string, right: string): Identity => ({
  left,
  relation: 'exceed',
  right,
  suspects: [left],
});

const IDENTITIES: Identity[] = [
  ...[...CACHES, 'itlb', 'dtlb', 'l2tlb'].flatMap((table) => [
    equal(`${table}.hits + ${table}.misses`, `${table}.accesses`, `${table}.misses`),
    atMost(`${table}.misses`, `${table}.accesses`),
  ]),
  equal('l1d.misses', 'l1d.loadMisses + l1d.storeMisses', 'l1d.misses'),
  equal(
    'branch.mispredicts',
    'branch.directionMispredicts + branch.indirectMispredicts + branch.returnMispredicts',
    'branch.mispredicts',
  ),
  atMost('branch.mispredicts', 'branch.committed'),
  atMost('branch.conditional', 'branch.committed'),
  atMost('branch.taken', 'branch.committed'),
  atMost('branch.committed', 'instructions'),
  atMost('dispatch.stallCycles', 'cycles'),
];

/** Events in flight at the ends of a timed region are in one counter but not yet in another. */
const IN_FLIGHT = 20;
const TOLERANCE = 0.01;

/** A rule that one side's counters break. */
export interface Breach {
  side: Side;
  rule: string;
  text: () => string;
  suspects: string[];
}

function identityBreaches(benchmark: Case): Breach[] {
  const breaches: Breach[] = [];
  for (const { left, relation, right, suspects } of IDENTITIES) {
    const [lefts, rights] = [benchmark.each(left), benchmark.each(right)];
    for (const side of SIDES) {
      const [found, expected] = [lefts[side], rights[side]];
      if (found === null || expected === null) continue;
      const excess = relation === 'equal' ? Math.abs(found - expected) : found - expected;
      if (excess <= IN_FLIGHT + TOLERANCE * expected) continue;
      const only = relation === 'equal' ? '' : 'only ';
      const text = (): string =>
        `${left} is ${figure(found)}, but ${right} is ${only}${figure(expected)}`;
      breaches.push({ side, rule: `${left} ${relation} ${right}`, text, suspects });
    }
  }
  return breaches;
}

/** Every slot of every cycle has one cause, so the slots are a whole number times the cycles. */
function stackBreach(
  { counters, cycles, histograms, stackIsEstimate }: Timed,
  side: Side,
): Breach[] {
  const totals = slotTotals(counters);
  const slots = totals.get('');
  if (!slots || stackIsEstimate || !totals.has('retiring') || !totals.has('backend')) return [];
  const width = Math.max(
    1,
    Math.round(slots / cycles),
    (histograms['dispatch.perCycle']?.length ?? 0) - 1,
  );
  if (Math.abs(slots / width - cycles) <= IN_FLIGHT + TOLERANCE * cycles) return [];
  const text = (): string =>
    `the stack does not sum: it has ${figure(slots / cycles)} slots a cycle, and not ${width}`;
  return [
    { side, rule: 'stack', text, suspects: [...totals.keys()].map((path) => `slots.${path}`) },
  ];
}

export function breachesIn(pair: Pair): Breach[] {
  return [
    ...identityBreaches(new Case(pair)),
    ...SIDES.flatMap((side) => stackBreach(pair[side], side)),
  ];
}
