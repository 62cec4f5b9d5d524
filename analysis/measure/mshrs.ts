import { counted } from '../vocabulary/wording.ts';
import { readBanks } from './banks.ts';
import { type Limit, limitsOf } from './bursts.ts';
import { mayHideLevel } from './level-latencies.ts';
import { DATA_CACHES, type Hierarchy } from './levels.ts';
import { isInOrder, mayReplay } from './scheduler.ts';
import { roundest, type Sheet } from './sheet.ts';
import type { Times } from './times.ts';

/** The misses of a limit that a locked set may have held back, and the load after them. */
const doubtOf = ({ low, sure, mayBeLock }: Limit): number =>
  mayBeLock ? Number.MAX_SAFE_INTEGER : low - sure;

/**
 * Loads alone take a miss longer once they need a second round. That shows where replays blur every
 * other burst, but not whether it is the MSHRs or something beyond them that is full.
 */
function firstRound(times: Times, hierarchy: Hierarchy): [fits: number, fails: number] | null {
  const points = times.family('mshr.bare-spread.memory');
  const miss = hierarchy.memory.least - hierarchy.levels[0].cycles;
  const least = Math.max(miss, hierarchy.jitter + 2);
  const step = points.findIndex(
    ({ x, cycles, noise }) => cycles - points[0].cycles - (x - 1) >= least + 2 * noise,
  );
  const isSudden = step > 0 && points[step].cycles - points[step - 1].cycles > miss / 2;
  return isSudden ? [points[step - 1].x, points[step].x] : null;
}

/** What is left to say of a cache at which no load was seen to wait. `sure` misses passed it. */
function withoutStep(
  times: Times,
  sheet: Sheet,
  hierarchy: Hierarchy,
  level: number,
  sure: number,
): { value: number | null; evidence: string } {
  const isPlain =
    hierarchy.caches.length === 1 && sheet.get('l1d.prefetcher').value !== 'next-line';
  const round = isPlain && mayReplay(sheet) ? firstRound(times, hierarchy) : null;
  if (round && round[0] >= sure) {
    const [fits, fails] = round;
    const evidence = `a burst of ${fails} misses takes a miss longer than one of ${fits}`;
    return { value: Number(roundest(fits, fails - 1).value), evidence };
  }
  if (sure > 1) {
    return {
      value: null,
      evidence: `${sure} misses pass it at once; something else lets no more through`,
    };
  }
  // With no two misses in flight, the core behaves as if it had one.
  const [, one, two] = times.family('mshr.loads-spread.hit');
  const isSerial =
    level === 0 && two.cycles - one.cycles > 0.7 * hierarchy.beyondHit(hierarchy.caches.length);
  return { value: isSerial ? 1 : null, evidence: 'no two misses were seen to overlap' };
}

/** The MSHRs of each level, as far as those of the levels above let them show. */
export function readMshrs(times: Times, sheet: Sheet, hierarchy: Hierarchy): void {
  const { caches } = hierarchy;
  if (times.family('mshr.loads-spread.hit').length < 3 || caches.length === 0) return;
  const mayBeBanks = readBanks(times, sheet, hierarchy);
  const limits = limitsOf(times, sheet, hierarchy, mayBeBanks);
  // Only a blocking cache makes a hit wait for the miss of a wrong path.
  const [alone, behind] = times.family('mshr.flushed-spread.hit');
  const isBlocking =
    !!behind && behind.cycles - alone.cycles > 0.7 * hierarchy.beyondHit(caches.length);
  let inner = Number.POSITIVE_INFINITY;
  for (const level of caches.keys()) {
    const key = `${DATA_CACHES[level]}.mshrs`;
    const passing = limits.filter((limit) => limit.level > level);
    const sure = Math.max(1, ...passing.map((limit) => limit.sure));
    // Out of order, the last load may have gone before a few of the misses.
    const low = isInOrder(sheet) ? sure : Math.max(1, sure - 1 - Math.floor(sure / 8));
    const [limit] = passing
      .filter(
        ({ level: source, fails }) =>
          source === level + 1 && fails !== null && fails > sure && fails <= inner,
      )
      .sort((a, b) => doubtOf(a) - doubtOf(b));
    const seen = Math.max(sure, limit?.low ?? 1);
    if (limit?.fails) {
      const { fails, isLong, mayBeLock, name } = limit;
      const mayBeBlocking = isBlocking || (level === 0 && fails === 2);
      const isSure =
        isLong && !mayBeLock && !mayBeBlocking && !(mayBeBanks && level === caches.length - 1);
      sheet.set(
        key,
        { value: roundest(seen, fails - 1).value, low, high: isSure ? fails - 1 : null },
        `it lets ${counted(seen, 'miss', 'misses')} pass at once; with ${fails}, the last waits for the first`,
        { name, axis: 'x' },
      );
    } else {
      const { value, evidence } = withoutStep(times, sheet, hierarchy, level, sure);
      const curve = passing[0] && { name: passing[0].name, axis: 'x' as const };
      sheet.set(key, { value, low, high: null }, evidence, curve);
    }
    if (mayHideLevel(sheet, hierarchy))
      Object.assign(sheet.parameters[key], { low: 1, high: null });
    inner = Math.min(inner, seen);
  }
}
