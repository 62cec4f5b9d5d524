import { sum } from '../compare/statistics.ts';
import type { Case } from './case.ts';
import { Ledger } from './ledger.ts';
import type { Grade, Reading, Signal } from './signal.ts';

/** One signal's part of one benchmark's gap. */
export interface Claim {
  benchmark: Case;
  reading: Reading;
  ledger: Ledger;
  /** What it could take if it were the only signal. */
  alone: number;
  cpi: number;
}

export interface Account {
  signal: Signal;
  claims: Claim[];
}

/** CPI as a share of the benchmark's, so that a slow benchmark does not drown the others. */
export const shareOf = (cpi: number, { benchmark }: Claim): number =>
  Math.abs(cpi) / Math.max(benchmark.cpi.reference, benchmark.cpi.candidate);

const isTrusted = ({ grade }: Signal, { strength }: Reading): boolean =>
  grade === 'property' || (grade === 'rate' && strength === 1);

function openAccounts(signals: Signal[], benchmarks: Case[]): Account[] {
  const accounts = signals.map((signal): Account => ({ signal, claims: [] }));
  for (const benchmark of benchmarks) {
    const ledger = new Ledger(benchmark);
    const trusted: { component: string; cpi: number }[] = [];
    const claims = accounts.flatMap(({ signal, claims }) => {
      const reading = signal.read(benchmark);
      if (!reading?.reach) return [];
      if (isTrusted(signal, reading))
        trusted.push({
          component: signal.component,
          cpi: ledger.visible(reading.reach, signal.causes),
        });
      claims.push({ benchmark, reading, ledger, alone: 0, cpi: 0 });
      return [{ signal, claim: claims[claims.length - 1] }];
    });
    const sizes = trusted.map(({ cpi }) => cpi);
    ledger.allowCancelling(Math.max(0, ...sizes), -Math.min(0, ...sizes));
    for (const { signal, claim } of claims) {
      // A changed property counts even where a larger error of the other sign leaves it no gap to take.
      const { reach } = claim.reading;
      claim.alone =
        signal.grade === 'property'
          ? ledger.visible(reach, signal.causes)
          : ledger.offer(reach, signal.causes);
    }
  }
  return accounts.filter(({ claims }) => claims.length > 0);
}

/** The signal that can explain most goes first, and the others share what it leaves. */
function settle(accounts: Account[], grade: Grade): void {
  const open = new Set(accounts.filter(({ signal }) => signal.grade === grade));
  const promise = ({ signal, claims }: Account): number =>
    sum(
      claims.map(
        (claim) =>
          claim.reading.strength *
          shareOf(claim.ledger.offer(claim.reading.reach, signal.causes), claim),
      ),
    );
  const ranked = [...open]
    .map((account) => ({ account, promise: promise(account) }))
    .sort((a, b) => b.promise - a.promise);
  for (const { account } of ranked) {
    for (const claim of account.claims)
      claim.cpi = claim.ledger.take(claim.reading.reach, account.signal.causes);
  }
}

/** A true cause also moves stalls that are not its own: it takes them before any symptom does. */
function takeSideEffects(accounts: Account[]): void {
  const size = ({ claims }: Account): number =>
    sum(claims.map((claim) => shareOf(claim.cpi, claim)));
  for (const { signal, claims } of accounts.toSorted((a, b) => size(b) - size(a))) {
    for (const claim of claims.filter(({ reading }) => isTrusted(signal, reading))) {
      const room = (signal.grade === 'property' ? 2 : 1) * claim.reading.reach - claim.cpi;
      claim.cpi += claim.ledger.take(room, null);
    }
  }
}

/** A stall that nothing claims is most likely one more side effect of the largest cause in its benchmark. */
function takeWhatIsLeft(accounts: Account[]): void {
  const largest = new Map<Case, Claim>();
  for (const claim of accounts.flatMap(({ claims }) => claims)) {
    const rival = largest.get(claim.benchmark);
    const isAlongGap = claim.cpi * claim.benchmark.gap > 0;
    if (isAlongGap && Math.abs(claim.cpi) > Math.abs(rival?.cpi ?? 0))
      largest.set(claim.benchmark, claim);
  }
  for (const claim of largest.values())
    claim.cpi += claim.ledger.take(4 * claim.reading.strength * claim.cpi, null);
}

/** Shares each benchmark's gap among the signals: causes first, and symptoms only what is left. */
export function shareGaps(signals: Signal[], benchmarks: Case[]): Account[] {
  const accounts = openAccounts(signals, benchmarks);
  settle(accounts, 'property');
  settle(accounts, 'rate');
  takeSideEffects(accounts);
  settle(accounts, 'wait');
  takeWhatIsLeft(accounts);
  settle(accounts, 'stall');
  return accounts;
}
