import { sum } from '../compare/statistics.ts';
import { difference } from '../vocabulary/sides.ts';
import { SLOT_CAUSES } from '../vocabulary/stack.ts';
import type { Case } from './case.ts';
import { type Account, type Claim, shareOf } from './claims.ts';
import type { Grade } from './signal.ts';

/** The least share of some benchmark's CPI that a finding must explain. */
const LEAST_SHARE: Record<Grade, number> = {
  property: 0.002,
  rate: 0.01,
  wait: 0.015,
  stall: 0.015,
};
/** A sure signal keeps this much of its credit when a surer one takes the same stalls. */
const KEPT_WHEN_OUTBID = 0.2;
/** Small changes count once so many more benchmarks go one way than the other, in standard deviations. */
const AGREEMENT = 2;
/** An error that calls for an answer. */
export const CLEAR_ERROR = 0.02;

/** The share of its benchmark's CPI for which a claim is credited. */
export function creditOf({ signal }: Account, claim: Claim): number {
  const isSure = signal.grade === 'property' || signal.grade === 'rate';
  return Math.max(
    shareOf(claim.cpi, claim),
    isSure ? KEPT_WHEN_OUTBID * shareOf(claim.alone, claim) : 0,
  );
}

/** Random replacement or memory timing alone moves a benchmark by up to about this much CPI. */
function noiseOf(benchmark: Case): number {
  const deviation = (count: string, stall: string): number => {
    const events = benchmark.larger(count) ?? 0;
    return events > 0 ? (2 * (benchmark.larger(`stack.${stall}`) ?? 0)) / Math.sqrt(events) : 0;
  };
  return Math.max(
    deviation('l1d.misses + (l1d.prefetchHits ?? 0)', 'backend.memory'),
    deviation('memory.accesses + (memory.prefetches ?? 0)', 'backend.memory.dram'),
    deviation('l1i.misses', 'frontend.latency'),
  );
}

function standsAlone({ signal }: Account, { benchmark, reading, cpi }: Claim): boolean {
  if (signal.grade === 'property') return true;
  if (reading.couldBeChance || benchmark.isShort) return false;
  return signal.grade === 'rate' || Math.abs(cpi) > noiseOf(benchmark);
}

/** Whether memory answers after a random time, so that no two runs would be quite alike. */
export function showsRandomness(benchmarks: Case[]): boolean {
  return benchmarks.some((benchmark) => {
    const latencies = benchmark.both('(memory.cycles - memory.waitCycles) / memory.accesses');
    return (
      latencies !== null &&
      !Number.isInteger(latencies.reference) &&
      !Number.isInteger(latencies.candidate)
    );
  });
}

const notableClaims = (account: Account): Claim[] =>
  account.claims.filter((claim) => creditOf(account, claim) >= LEAST_SHARE[account.signal.grade]);

const majorityOf = (claims: Claim[]): number =>
  Math.abs(sum(claims.map(({ reading }) => Math.sign(reading.reach))));

/** Whether a signal explains enough, in one benchmark beyond chance or in many that agree. */
export function isSignificant(account: Account, isRepeatable: boolean): boolean {
  const notable = notableClaims(account);
  if (notable.some((claim) => standsAlone(account, claim))) return true;
  const majority = majorityOf(notable);
  return isRepeatable && majority > 0 && majority >= AGREEMENT * Math.sqrt(notable.length);
}

/** Where nothing is significant, a signal will do that points one way and explains a clear error. */
export function isBestGuess(account: Account): boolean {
  const notable = notableClaims(account);
  const explainsError = notable.some(
    ({ benchmark }) => Math.abs(benchmark.gap) >= CLEAR_ERROR * benchmark.cpi.reference,
  );
  return explainsError && majorityOf(notable) === notable.length;
}

/** A property that moves the stalls has truly changed, even where something else hides it in the time. */
export function isMasked({ signal, claims }: Account): boolean {
  const movesStalls = ({ benchmark }: Claim): boolean =>
    Object.keys(SLOT_CAUSES).some((path) => {
      const stalls = benchmark.both(`stack.${path}`);
      return (
        stalls !== null &&
        Math.abs(difference(stalls)) >= LEAST_SHARE.rate * benchmark.cpi.reference
      );
    });
  return signal.grade === 'property' && claims.some(movesStalls);
}

/** A second, smaller bug shows by a clear change that takes much of some benchmark's gap. */
export function ownsBenchmark({ signal, claims }: Account): boolean {
  return (
    signal.grade !== 'stall' &&
    claims.some(
      ({ benchmark: { gap, cpi: cpis }, reading, cpi }) =>
        reading.strength > 0.8 &&
        Math.abs(cpi) >= Math.max(0.3 * Math.abs(gap), CLEAR_ERROR * cpis.reference),
    )
  );
}
