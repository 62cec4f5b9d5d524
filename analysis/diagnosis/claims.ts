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

/** Adds to each account what its signal reads in one benchmark. */
function addClaims(accounts: Account[], benchmark: Case): void {
  const ledger = new Ledger(benchmark);
  const added: [Signal, Claim][] = [];
  let [slower, faster] = [0, 0];
  for (const { signal, claims } of accounts) {
    const reading = signal.read(benchmark);
    if (!reading?.reach) continue;
    const trusted = isTrusted(signal, reading) ? ledger.visible(reading.reach, signal.causes) : 0;
    slower = Math.max(slower, trusted);
    faster = Math.max(faster, -trusted);
    const claim = { benchmark, reading, ledger, alone: 0, cpi: 0 };
    claims.push(claim);
    added.push([signal, claim]);
  }
  ledger.allowCancelling(slower, faster);
  for (const [{ grade, causes }, claim] of added) {
    // A changed property counts even where a larger error of the other sign leaves it no gap to take.
    const { reach } = claim.reading;
    claim.alone =
      grade === 'property' ? ledger.visible(reach, causes) : ledger.offer(reach, causes);
  }
}

function openAccounts(signals: Signal[], benchmarks: Case[]): Account[] {
  const accounts = signals.map((signal): Account => ({ signal, claims: [] }));
  for (const benchmark of benchmarks) addClaims(accounts, benchmark);
  return accounts.filter(({ claims }) => claims.length > 0);
}

/** Largest first, by the sum of a measure over each account's claims. */
function rankedBy(
  accounts: Account[],
  measure: (claim: Claim, signal: Signal) => number,
): Account[] {
  return accounts
    .map((account) => {
      return { account, size: sum(account.claims.map((claim) => measure(claim, account.signal))) };
    })
    .sort((a, b) => b.size - a.size)
    .map(({ account }) => account);
}

/** The signal that can explain most goes first, and the others share what it leaves. */
function settle(accounts: Account[], grade: Grade): void {
  const promise = (claim: Claim, { causes }: Signal): number =>
    claim.reading.strength * shareOf(claim.ledger.offer(claim.reading.reach, causes), claim);
  const graded = accounts.filter(({ signal }) => signal.grade === grade);
  for (const { signal, claims } of rankedBy(graded, promise)) {
    for (const claim of claims) claim.cpi = claim.ledger.take(claim.reading.reach, signal.causes);
  }
}

/** A true cause also moves stalls that are not its own: it takes them before any symptom does. */
function takeSideEffects(accounts: Account[]): void {
  for (const { signal, claims } of rankedBy(accounts, (claim) => shareOf(claim.cpi, claim))) {
    for (const claim of claims.filter(({ reading }) => isTrusted(signal, reading))) {
      const room = (signal.grade === 'property' ? 2 : 1) * claim.reading.reach - claim.cpi;
      claim.cpi += claim.ledger.take(room, null);
    }
  }
}

/** A stall that nothing claims is most likely one more side effect of the largest cause in its benchmark. */
function takeWhatIsLeft(accounts: Account[]): void {
  const largest = new Map<Case, Claim>();
  for (const { claims } of accounts) {
    for (const claim of claims.filter(({ cpi, benchmark }) => cpi * benchmark.gap > 0)) {
      const rival = largest.get(claim.benchmark);
      if (Math.abs(claim.cpi) > Math.abs(rival?.cpi ?? 0)) largest.set(claim.benchmark, claim);
    }
  }
  for (const claim of largest.values()) {
    claim.cpi += claim.ledger.take(4 * claim.reading.strength * claim.cpi, null);
  }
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
