import { isWholeAgainstRegion } from '../align/region.ts';
import { errorOf, gapOf } from '../compare/compare.ts';
import { counterDifferences, totalsOf } from '../compare/counter-differences.ts';
import { relativeChange, sum } from '../compare/statistics.ts';
import type { Pair } from '../compare/types.ts';
import { figure, movement, percent, sentence } from '../compare/words.ts';
import { UNITS } from '../vocabulary/counters.ts';
import {
  difference,
  known,
  onBothSides,
  SIDES,
  type Side,
  type Sides,
} from '../vocabulary/sides.ts';
import type { Case } from './case.ts';
import { breachesIn } from './identities.ts';
import type { Finding } from './types.ts';

/** Something that makes the numbers untrustworthy. */
export interface Doubt {
  benchmark: string | null;
  text: string;
  /** The counters that timing analysis must then do without. */
  suspects: string[];
}

const MOST_EVIDENCE = 5;
/** Under an operating system, or in a sampled interval, counts of one program differ this much. */
const SAME_INSTRUCTIONS = 0.01;
const SAME_TIME = 0.005;

const sameChecksum = ({ reference, candidate }: Sides<string>): boolean =>
  reference.replace(/^0+/, '').toLowerCase() === candidate.replace(/^0+/, '').toLowerCase();

/** Why the two sides did not run the same thing; null if they did. */
export function workloadMismatch(pair: Pair): string | null {
  if (pair.slices) return pair.slices.map(workloadMismatch).find(Boolean) ?? null;
  const checksums = known(onBothSides(pair, ({ checksum }) => checksum));
  if (checksums && !sameChecksum(checksums)) {
    return `the checksum is ${checksums.reference} in the reference and ${checksums.candidate} in the candidate`;
  }
  const counts = onBothSides(pair, ({ instructions }) => instructions);
  const differs = Math.abs(relativeChange(counts.reference, counts.candidate)) > SAME_INSTRUCTIONS;
  return differs && !isWholeAgainstRegion(pair)
    ? `the instruction count ${movement(counts)}`
    : null;
}

function findingOf(
  component: 'workload' | 'counters',
  doubts: Doubt[],
  cpi: number,
  next: string,
): Finding {
  const benchmarks = [...new Set(doubts.flatMap(({ benchmark }) => benchmark ?? []))];
  return {
    component,
    aspect: 'consistency',
    summary: sentence(doubts[0].text),
    cpi,
    confidence: 'high',
    evidence: doubts
      .slice(0, MOST_EVIDENCE)
      .map(({ benchmark, text }) => sentence(`in ${benchmark ?? 'the suite'}, ${text}`)),
    where: benchmarks
      .slice(0, MOST_EVIDENCE)
      .map((benchmark) => ({ benchmark, pc: null, firstInstruction: null, lastInstruction: null })),
    node: null,
    cancels: null,
    next,
  };
}

export function workloadFindings(mismatched: Pair[], benchmarks: number): Finding[] {
  if (mismatched.length === 0) return [];
  const doubts = mismatched.map((pair) => ({
    benchmark: pair.benchmark,
    text: workloadMismatch(pair) ?? '',
    suspects: [],
  }));
  const next =
    'Run the same ELF file, input and timed region on both sides. Until then, these benchmarks are left out of the other findings.';
  return [findingOf('workload', doubts, sum(mismatched.map(gapOf)) / benchmarks, next)];
}

export function counterFindings(doubts: Doubt[]): Finding[] {
  const next =
    'Check what each side counts: merged and retried misses, wrong paths, prefetches and idle cycles. Timing findings do without these counters.';
  return doubts.length > 0 ? [findingOf('counters', doubts, 0, next)] : [];
}

/** The first breach of each rule. One that both sides break alike is how their source counts, and no difference. */
export function brokenIdentities(pairs: Pair[]): { differing: Doubt[]; shared: Doubt[] } {
  const firsts = new Map<string, Doubt & { sides: Set<Side> }>();
  for (const pair of pairs) {
    for (const { side, rule, text, suspects } of breachesIn(pair)) {
      const first = firsts.get(rule) ?? {
        benchmark: pair.benchmark,
        text: `${text()}, in the ${side}`,
        suspects,
        sides: new Set(),
      };
      firsts.set(rule, first);
      first.sides.add(side);
    }
  }
  const brokenOn = (count: number) =>
    [...firsts.values()].filter(({ sides }) => sides.size === count);
  return { differing: brokenOn(1), shared: brokenOn(2) };
}

/** Any program that runs has these. */
const NEVER_ZERO = [
  'l1i.accesses',
  'l1d.accesses',
  'branch.committed',
  'fetch.instructions',
  'dispatch.instructions',
  'slots.retiring',
];
/** The program alone decides these. */
const ARCHITECTURAL = [
  'branch.committed',
  'branch.conditional',
  'branch.taken',
  ...UNITS.map((unit) => `units.${unit}.instructions`),
];

function impossibleCounts(suite: Case): Doubt[] {
  const zeros = NEVER_ZERO.flatMap((counter) => {
    const values = suite.both(counter);
    const side = SIDES.find((one) => values?.[one] === 0 && (suite.larger(counter) ?? 0) > 0);
    return side
      ? [
          {
            benchmark: null,
            text: `${counter} is zero throughout the ${side}`,
            suspects: [counter],
          },
        ]
      : [];
  });
  const unequal = ARCHITECTURAL.flatMap((counter) => {
    const rates = suite.both(`1000 * ${counter} / instructions`);
    if (
      !rates ||
      Math.abs(rates.reference - rates.candidate) <
        1 + 0.1 * Math.max(rates.reference, rates.candidate)
    ) {
      return [];
    }
    const text = `${counter} per 1,000 instructions ${movement(rates)}, though the program is the same`;
    return [{ benchmark: null, text, suspects: [counter] }];
  });
  return [...zeros, ...unequal];
}

/** Slots that a side counts at an inner node, although it has causes below it, have no known cause. */
function largeOther(suite: Case): Doubt[] {
  if (!suite.both('slots.backend.memory.l1')) return [];
  const inner = ['backend', 'backend.core', 'backend.memory', 'frontend'];
  const shares = suite.both(`sum(0, ${inner.map((path) => `slots.${path}`).join(', ')}) / slots`);
  const side = SIDES.find(
    (one) => shares && shares[one] > 0.2 + Math.min(shares.reference, shares.candidate),
  );
  if (!shares || !side) return [];
  return [
    {
      benchmark: null,
      text: `${percent(shares[side])} of the ${side}'s slots have no cause but "other"`,
      suspects: [],
    },
  ];
}

export const implausibleCounts = (suite: Case): Doubt[] => [
  ...impossibleCounts(suite),
  ...largeOther(suite),
];

export const agreeInTime = (pairs: Pair[]): boolean =>
  pairs.every((pair) => Math.abs(errorOf(pair)) < SAME_TIME);

const COSTLY_EVENTS = /\.(misses|mispredicts|accesses|violations)$/;

/** Where the times agree, a count that does not is wrong on one side. */
export function countsWithoutEffect(pairs: Pair[]): Doubt[] {
  const isExact = pairs.every((pair) => gapOf(pair) === 0);
  const differing = pairs.flatMap((pair) =>
    counterDifferences(totalsOf([pair])).flatMap(({ counter, kind, effect, ...values }) => {
      const counts = known({ reference: values.reference, candidate: values.candidate });
      if (!counts || kind !== 'vocabulary') return [];
      const larger = Math.max(counts.reference, counts.candidate);
      const slack = isExact ? 0.02 * larger + 2 : 0.2 * larger + 5 * Math.sqrt(larger);
      if (Math.abs(difference(counts)) <= slack) return [];
      const text = `${counter} ${movement(counts)}, while the time is the same (${figure(pair.reference.cycles)} cycles)`;
      return [{ benchmark: pair.benchmark, text, suspects: [counter], counter, effect }];
    }),
  );
  // A latency that changed but is hidden moves several sums of cycles. A miscount moves one.
  const isIsolated = isExact && new Set(differing.map(({ counter }) => counter)).size === 1;
  return differing
    .filter(({ counter }) => isIsolated || COSTLY_EVENTS.test(counter))
    .sort((a, b) => b.effect - a.effect);
}
