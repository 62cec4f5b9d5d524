import { LEVEL_NAMES } from '../../compare/words.ts';
import type { CacheName } from '../../vocabulary/counters.ts';
import { difference } from '../../vocabulary/sides.ts';
import type { Case } from '../case.ts';
import type { Signal, Suspect } from '../signal.ts';
import { latency } from './kinds.ts';

const onlyWhere = (signal: Signal, applies: (benchmark: Case) => boolean): Signal => ({
  ...signal,
  read: (benchmark) => (applies(benchmark) ? signal.read(benchmark) : null),
});

/** Where nothing hits, the latency of a cache is what its misses take beyond the level below. */
function fromOwnMisses(suite: Case, cache: 'l2' | 'l3', suspect: Suspect): Signal {
  const isLast = cache === 'l3' || suite.larger('l3.accesses') === null;
  const below = isLast ? 'memory.cycles' : 'l3.hitCycles + l3.missCycles';
  const waits = ['mshr', 'port', 'fill'].map((what) => `${cache}.${what}WaitCycles`).join(' + ');
  const signal = latency(suspect, {
    what: `the time that a miss spends in the ${LEVEL_NAMES[cache]}`,
    total: `${cache}.missCycles - (${below}) - (${waits})`,
    events: `${cache}.misses`,
  });
  return onlyWhere(
    { ...signal, grade: 'rate' },
    (benchmark) =>
      Object.values(benchmark.each(`${cache}.hitCycles`)).includes(0) &&
      (isLast || benchmark.larger('l3.merges') === 0),
  );
}

/** Where hits are not timed, it is what the misses of the level above take, less this level's own misses. */
function fromInnerMisses(cache: 'l2' | 'l3', suspect: Suspect): Signal {
  const inner = (what: string): string =>
    cache === 'l2' ? `l1d.${what} + l1i.${what}` : `l2.${what}`;
  const signal = latency(suspect, {
    what: `the time that an access spends in the ${LEVEL_NAMES[cache]}`,
    total: `${inner('missCycles')} - ${cache}.missCycles`,
    events: inner('misses'),
    scatter: 0.5,
    grade: 'rate',
  });
  // An access that joins a fill waits for the level below, and would pass for a slow hit.
  return onlyWhere(signal, (benchmark) => {
    const merged = benchmark.both(
      `${cache}.merges * ${cache}.missCycles / ${cache}.misses / ${cache}.accesses`,
    );
    const spent = benchmark.both(
      `(${inner('missCycles')} - ${cache}.missCycles) / (${inner('misses')})`,
    );
    return !merged || !spent || difference(merged) / difference(spent) < 0.7;
  });
}

function fromLoads(suspect: Suspect): Signal {
  const signal = latency(suspect, {
    what: 'the time from load to use',
    total: 'units.load.cycles',
    events: 'units.load.instructions',
    scatter: 0.5,
    grade: 'rate',
  });
  return onlyWhere(signal, (benchmark) => {
    const missing = benchmark.both(
      '(l1d.misses + (l1d.merges ?? 0)) * l1d.missCycles / max(1, l1d.misses)',
    );
    const total = benchmark.both('units.load.cycles');
    return (
      missing !== null &&
      total !== null &&
      Math.max(missing.reference, missing.candidate) < 2 * Math.abs(difference(total)) &&
      Math.abs(difference(missing) / difference(total)) < 0.3
    );
  });
}

export function hitLatencySignals(suite: Case, cache: CacheName, suspect: Suspect): Signal[] {
  const isOuter = cache === 'l2' || cache === 'l3';
  if (!suite.both(`${cache}.hitCycles`)) {
    if (isOuter) return [fromInnerMisses(cache, suspect)];
    return cache === 'l1d' ? [fromLoads(suspect)] : [];
  }
  const timed = latency(suspect, {
    what: `the ${LEVEL_NAMES[cache]} hit latency`,
    // Misses pay it too, on their way through.
    total: `${cache}.hitCycles / (${cache}.hits - (${cache}.merges ?? 0)) * ${cache}.accesses`,
    events: `${cache}.accesses`,
  });
  return isOuter ? [timed, fromOwnMisses(suite, cache, suspect)] : [timed];
}
