import { readBanks } from './banks.ts';
import { type Limit, limitsOf } from './bursts.ts';
import { DATA_CACHES, type Hierarchy } from './levels.ts';
import { isInOrder } from './scheduler.ts';
import { atLeast, roundest, type Sheet } from './sheet.ts';
import type { Times } from './times.ts';

/** The misses of a limit that a locked set may have held back, and the load after them. */
const doubtOf = ({ low, sure, mayBeLock }: Limit): number =>
  mayBeLock ? Number.MAX_SAFE_INTEGER : low - sure;

/** The MSHRs of each level, as far as those of the levels above let them show. */
export function readMshrs(times: Times, sheet: Sheet, hierarchy: Hierarchy): void {
  const hits = times.family('mshr.loads-spread.hit');
  const { caches } = hierarchy;
  if (hits.length < 3 || caches.length === 0) return;
  const mayBeBanks = readBanks(times, sheet, hierarchy);
  const limits = limitsOf(times, sheet, hierarchy, mayBeBanks);
  let inner = Number.POSITIVE_INFINITY;
  caches.forEach((_, level) => {
    const key = `${DATA_CACHES[level]}.mshrs`;
    const passing = limits.filter((limit) => limit.level > level);
    const sure = Math.max(1, ...passing.map((limit) => limit.sure));
    // Out of order, the last load may have gone before one of the misses.
    const low = isInOrder(sheet) ? sure : Math.max(1, sure - 1);
    const [limit] = passing
      .filter(
        ({ level: source, fails }) =>
          source === level + 1 && fails !== null && fails > sure && fails <= inner,
      )
      .sort((a, b) => doubtOf(a) - doubtOf(b));
    const seen = Math.max(sure, limit?.low ?? 1);
    if (limit?.fails) {
      const { fails, isLong, mayBeLock, name } = limit;
      const isSure = isLong && !mayBeLock && !(mayBeBanks && level === caches.length - 1);
      sheet.set(
        key,
        { value: roundest(seen, fails - 1).value, low, high: isSure ? fails - 1 : null },
        `${seen} misses pass it at once; with ${fails}, the last waits for the first`,
        { name, axis: 'x' },
      );
    } else {
      const evidence =
        sure > 1
          ? `${sure} misses pass it at once; something else lets no more through`
          : 'no two misses were seen to overlap';
      // With no two misses in flight, the core behaves as if it had one.
      const isSerial =
        level === 0 &&
        sure === 1 &&
        hits[2].cycles - hits[1].cycles > 0.7 * hierarchy.beyondHit(caches.length);
      sheet.set(
        key,
        { ...atLeast(low), value: isSerial ? 1 : null },
        evidence,
        passing[0] && { name: passing[0].name, axis: 'x' },
      );
    }
    inner = Math.min(inner, seen);
  });
}
