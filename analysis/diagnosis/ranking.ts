import { sum } from '../compare/statistics.ts';
import { sentence } from '../compare/words.ts';
import { groupBy } from '../vocabulary/collections.ts';
import type { Case } from './case.ts';
import type { Account, Claim } from './claims.ts';
import { consequences } from './consequences.ts';
import { headlineOf } from './headlines.ts';
import { placeIn } from './places.ts';
import type { Grade } from './signal.ts';
import {
  creditOf,
  isBestGuess,
  isMasked,
  isSignificant,
  ownsBenchmark,
  showsRandomness,
} from './significance.ts';
import type { Finding } from './types.ts';

/** How much a share of the gap counts towards the rank, by the grade of the signal that took it. */
const WEIGHTS: Record<Grade, number> = { property: 1, rate: 0.4, wait: 0.15, stall: 0.015 };
const CONFIDENCE: Record<Grade, Finding['confidence']> = {
  property: 'high',
  rate: 'high',
  wait: 'medium',
  stall: 'low',
};
/** Below this share of the first finding's score, a signal that may be a symptom is left out. */
const LEAST_SCORE: Record<Grade, number> = { property: 0, rate: 0.02, wait: 0.04, stall: 0.05 };
const MOST_PLACES = 3;

interface Scored extends Account {
  score: number;
}

const weightOf = (account: Account, claim: Claim): number =>
  claim.benchmark.weight * claim.reading.strength * creditOf(account, claim);

function scored(account: Account): Scored {
  const credit = sum(account.claims.map((claim) => weightOf(account, claim)));
  return { ...account, score: WEIGHTS[account.signal.grade] * credit };
}

const largestClaim = (account: Account): Claim =>
  account.claims.reduce((best, claim) =>
    weightOf(account, claim) > weightOf(account, best) ? claim : best,
  );

function describe(account: Account, isOnlyBenchmark: boolean): string {
  const { benchmark, reading } = largestClaim(account);
  return sentence(
    isOnlyBenchmark ? reading.text() : `in ${benchmark.pair.benchmark}, ${reading.text()}`,
  );
}

/** `accounts` are those of one component, best first. */
function findingOf(accounts: Account[], benchmarks: number): Finding {
  const { component, aspect, node, next, grade } = accounts[0].signal;
  const byBenchmark = new Map<Case, number>();
  for (const { claims } of accounts) {
    for (const { benchmark, cpi } of claims) {
      byBenchmark.set(benchmark, (byBenchmark.get(benchmark) ?? 0) + cpi);
    }
  }
  const size = ([benchmark, cpi]: [Case, number]): number =>
    (benchmark.weight * Math.abs(cpi)) / Math.max(benchmark.cpi.reference, benchmark.cpi.candidate);
  const places = [...byBenchmark]
    .sort((a, b) => size(b) - size(a))
    .filter(([, cpi], index) => index === 0 || cpi !== 0)
    .slice(0, MOST_PLACES);
  const { benchmark, reading, cpi, alone } = largestClaim(accounts[0]);
  return {
    component,
    aspect,
    summary: headlineOf(accounts[0].signal, reading.reach),
    cpi: sum([...byBenchmark.values()]) / benchmarks,
    confidence: reading.strength < 0.15 ? 'low' : CONFIDENCE[grade],
    evidence: [
      ...accounts.slice(0, 3).map((account) => describe(account, benchmarks === 1)),
      ...consequences(benchmark, accounts[0].signal, cpi || alone),
    ],
    where: places.map(([place, cpi]) => placeIn(place.pair, Math.sign(cpi))),
    node,
    cancels: null,
    next,
  };
}

/** One finding for each component that explains enough, the most likely first. */
export function rankFindings(accounts: Account[], cases: Case[]): Finding[] {
  const benchmarks = cases.length;
  const isRepeatable = !showsRandomness(cases);
  const ranked = accounts.map(scored).sort((a, b) => b.score - a.score);
  const notable = ranked.filter((account) => isSignificant(account, isRepeatable));
  if (notable.length === 0) {
    const best = isRepeatable && (ranked.find(isBestGuess) ?? ranked.find(isMasked));
    return best ? [{ ...findingOf([best], benchmarks), confidence: 'low' }] : [];
  }
  const isKept = (account: Scored): boolean =>
    account.score >= LEAST_SCORE[account.signal.grade] * notable[0].score || ownsBenchmark(account);
  const byComponent = groupBy(notable.filter(isKept), ({ signal }) => signal.component);
  const total = (group: Scored[]): number => sum(group.map(({ score }) => score));
  // Any changed property can cause stalls of any kind, so it goes before a stall that nothing explains.
  const hasProperty = notable.some(({ signal }) => signal.grade === 'property');
  const isLast = (group: Scored[]): number =>
    Number(hasProperty && group.every(({ signal }) => signal.grade === 'stall'));
  return [...byComponent.values()]
    .sort((a, b) => isLast(a) - isLast(b) || total(b) - total(a))
    .map((group) => findingOf(group, benchmarks));
}
