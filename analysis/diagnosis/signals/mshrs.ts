import { LEVEL_NAMES, movement } from '../../compare/words.ts';
import type { CacheName } from '../../vocabulary/counters.ts';
import { SIDES, type Side } from '../../vocabulary/sides.ts';
import type { Case } from '../case.ts';
import type { Reading, Signal, Suspect } from '../signal.ts';
import { lowerTop, otherSide, signOf, waiting } from './kinds.ts';
import { FETCH, NODES } from './misses.ts';

/** The level whose requests in flight are this cache's misses. */
function levelBelow(suite: Case, cache: CacheName): string {
  const outer = cache === 'l1d' ? ['l2', 'l3'] : cache === 'l2' ? ['l3'] : [];
  return outer.find((level) => suite.histogram(`mlp.${level}`)) ?? 'memory';
}

/** The side on which waiting for an MSHR takes much time, and four times the share of the miss latency. */
export function shortOfMshrs(suite: Case, cache: CacheName): Side | undefined {
  const waits = `${cache}.mshrWaitCycles`;
  const [perMissCycle, perCycle] = [
    suite.both(`${waits} / ${cache}.missCycles`),
    suite.both(`${waits} / cycles`),
  ];
  if (!perMissCycle || !perCycle) return undefined;
  return SIDES.find(
    (side) => perCycle[side] > 0.02 && perMissCycle[side] > 4 * perMissCycle[otherSide(side)],
  );
}

export function mshrSignals(suite: Case, cache: CacheName): Signal[] {
  const name = LEVEL_NAMES[cache];
  const suspect: Suspect = {
    component: cache,
    aspect: 'parallelism',
    causes: cache === 'l1i' ? [FETCH] : [FETCH, 'backend.memory'],
    node: cache === 'l1i' ? NODES.l1i : 'memory.loads',
    next: `Compare the number of ${name} MSHRs, and whether the cache blocks on a miss.`,
  };
  const waits = `${cache}.mshrWaitCycles`;
  const histogram = `mlp.${levelBelow(suite, cache)}`;
  // Without a histogram to show a ceiling, a wait that comes from almost nothing is the best sign.
  const isClear = !suite.histogram(histogram) && shortOfMshrs(suite, cache);
  const wait = waiting(suspect, `waiting for an ${name} MSHR`, waits, isClear ? 'rate' : 'wait');
  const ceiling = cache === 'l1i' ? null : lowerTop(suite, histogram);
  const waited = suite.perInstruction(waits);
  // Fewer misses in flight, and yet more waiting for an MSHR: there are fewer MSHRs.
  if (!ceiling || !waited || waited[ceiling.lower] <= waited[otherSide(ceiling.lower)]) {
    return [wait];
  }
  const read = (benchmark: Case): Reading | null => {
    const own = benchmark.perInstruction(waits)?.[ceiling.lower];
    const text = (): string =>
      `the most ${name} misses in flight ${movement(ceiling.tops)}, and misses wait for an MSHR`;
    return own ? { reach: signOf(ceiling.lower) * own, strength: 1, text } : null;
  };
  return [{ ...suspect, grade: 'property', read }, wait];
}
