import type { Hierarchy } from './levels.ts';
import { SHADOW_ADDITIONS, STORE_PAUSE, TURNS } from './protocol.ts';
import { isInOrder, mayReplay } from './scheduler.ts';
import { exactly, inCycles, type Sheet, UNDECIDED } from './sheet.ts';
import { difference, type Times } from './times.ts';

/** What a pipeline can get through between the issue of a load and its stop, beyond the hit time. */
const SLIP = 3;

/** Additions between a miss and its use are hidden if only the use stops the pipeline. */
function readLoadStall(times: Times, sheet: Sheet, miss: number): void {
  const [none, alu] = ['none', 'alu'].map((name) => times.each(`shadow.${name}`, TURNS.shadow));
  const hit = times.slope('chain.load')?.cycles ?? 1;
  if (!none || !alu || sheet.get('units.load.blocking').value === true) return;
  const work = SHADOW_ADDITIONS * (times.slope('chain.alu')?.cycles ?? 1);
  const { cycles: added, noise } = difference(alu, none);
  const mayStop = work - added - noise <= hit + SLIP;
  const mayGoOn = work - added + noise >= Math.min(work, hit + miss) - SLIP;
  const reading = mayStop === mayGoOn ? UNDECIDED : exactly(mayStop ? 'miss' : 'use');
  sheet.set(
    'core.stallOn',
    reading,
    `${SHADOW_ADDITIONS} additions between a miss and its use add ${inCycles(added)}`,
  );
}

/** A store that misses, and then additions: one after the other, or side by side? */
function readStoreStall(times: Times, sheet: Sheet, miss: number): void {
  const turn = times.each('store-burst.1', TURNS.storeBurst);
  const pause = STORE_PAUSE * (times.slope('chain.alu')?.cycles ?? 1);
  if (
    !turn ||
    turn.cycles - turn.noise < Math.max(pause, miss) + 0.75 * Math.min(pause, miss) + SLIP
  ) {
    return;
  }
  const evidence = `a store that misses and ${STORE_PAUSE} additions take ${inCycles(turn.cycles)}`;
  const isClear =
    sheet.get('l1d.writePolicy').value === 'write-back' && turn.cycles < pause + 1.5 * miss;
  sheet.set('lsu.storeMiss', isClear ? exactly('stall') : UNDECIDED, evidence);
}

/** A load that hits starts a slow chain just after a miss: at once, or when the miss is back? */
function readBlockingCache(times: Times, sheet: Sheet, miss: number, jitter: number): void {
  const [alone, behind] = times.family('mshr.loads-spread.hit');
  if (!behind) return;
  const together = Math.max(alone.cycles, miss);
  const apart = alone.cycles + miss;
  if (apart - together < 24 + 2 * jitter + 4 * behind.noise) return;
  const waits = behind.cycles > together + 0.75 * (apart - together);
  const isCache = isInOrder(sheet) ? sheet.get('core.stallOn').value === 'use' : !mayReplay(sheet);
  const evidence = `a hit just after a miss ${waits ? 'waits' : 'does not wait'} for it`;
  sheet.set('l1d.blocking', waits && !isCache ? UNDECIDED : exactly(waits), evidence);
}

/** What a miss holds up. */
export function readStalls(times: Times, sheet: Sheet, hierarchy: Hierarchy): void {
  if (hierarchy.caches.length === 0) return;
  const miss = hierarchy.beyondHit(hierarchy.caches.length);
  if (isInOrder(sheet)) {
    // The working set of these probes may fit in an outer cache.
    readLoadStall(times, sheet, hierarchy.beyondHit(1));
    readStoreStall(times, sheet, miss);
  }
  readBlockingCache(times, sheet, miss, hierarchy.jitter);
}
