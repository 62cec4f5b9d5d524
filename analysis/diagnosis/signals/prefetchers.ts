import { mean, relativeChange } from '../../compare/statistics.ts';
import { LEVEL_NAMES, movement, percent } from '../../compare/words.ts';
import type { CacheName } from '../../vocabulary/counters.ts';
import { difference, onBothSides, SIDES, type Side } from '../../vocabulary/sides.ts';
import type { Case } from '../case.ts';
import type { Reading, Signal, Suspect } from '../signal.ts';
import { eventReading, otherSide, perThousand } from './kinds.ts';
import { beyond, missCauses, missPenalty, NODES, unprefetched } from './misses.ts';

import { shortOfMshrs } from './mshrs.ts';

/** Fewer prefetches than this say nothing of a prefetcher. */
const LEAST_PREFETCHES = 20;

/** A source leaves the counter out where there is no prefetcher. */
const issuedBy = (cache: CacheName): string => `${cache}.prefetches ?? 0`;

function readCoverage(benchmark: Case, cache: CacheName): Reading | null {
  const needed = benchmark.perInstruction(unprefetched(cache));
  const misses = benchmark.perInstruction(`${cache}.misses`);
  // In a short benchmark, a prefetcher goes by what it happened to learn before.
  if (benchmark.isShort || !needed?.reference || !needed.candidate || !misses) return null;
  const coverage = onBothSides(misses, (rate, side) => 1 - rate / needed[side]);
  const lost = -difference(coverage) * Math.min(needed.reference, needed.candidate);
  const text = (): string =>
    `the share of ${LEVEL_NAMES[cache]} misses that prefetching removes ${movement(coverage, percent)}`;
  const reading = eventReading(benchmark, misses, lost, missPenalty(benchmark, cache), text);
  // The same prefetches arrive in time for a slower core, and too late for a faster one.
  const issued = benchmark.both(issuedBy(cache));
  const isOnlyTiming = issued && Math.abs(relativeChange(issued.reference, issued.candidate)) < 0.1;
  return reading && isOnlyTiming ? { ...reading, strength: reading.strength / 2 } : reading;
}

/** How far the prefetches changed beyond the misses that train them, from 0 to 1; null with too few. */
function activityChange(benchmark: Case, cache: CacheName): number | null {
  const [issued, needed] = [benchmark.both(issuedBy(cache)), benchmark.both(unprefetched(cache))];
  const most = benchmark.larger(issuedBy(cache)) ?? 0;
  if (benchmark.isShort || !issued || !needed || most < LEAST_PREFETCHES) return null;
  const inProportion = relativeChange(needed.reference, needed.candidate);
  return Math.abs(beyond(relativeChange(issued.reference, issued.candidate), inProportion));
}

/** A prefetcher can help, or pollute and take bandwidth, so the gap says which it does. */
function readActivity(
  benchmark: Case,
  cache: CacheName,
  strength: number,
  text: string,
): Reading | null {
  const issued = benchmark.perInstruction(issuedBy(cache));
  if (!issued) return null;
  const reach =
    Math.sign(benchmark.gap) * Math.abs(difference(issued)) * missPenalty(benchmark, cache);
  return {
    reach,
    strength,
    text: () =>
      `${text}prefetches into the ${LEVEL_NAMES[cache]} per 1,000 instructions ${movement(issued, perThousand)}`,
  };
}

/** The side that prefetches, if the other has misses enough to train on and never does. */
function onlyPrefetching(suite: Case, cache: CacheName): Side | undefined {
  const [issued, needed] = [suite.both(issuedBy(cache)), suite.both(unprefetched(cache))];
  if (!issued || !needed) return undefined;
  return SIDES.find(
    (side) =>
      issued[side] > 0 &&
      issued[otherSide(side)] === 0 &&
      needed[otherSide(side)] > needed[side] / 3,
  );
}

export function prefetchSignals(suite: Case, benchmarks: Case[], cache: CacheName): Signal[] {
  const suspect: Suspect = {
    // Fetching ahead is part of how an instruction cache works.
    component: cache === 'l1i' ? cache : 'prefetcher',
    faults: [
      `the candidate prefetches worse into the ${LEVEL_NAMES[cache]}`,
      `the candidate prefetches better into the ${LEVEL_NAMES[cache]}`,
    ],
    aspect: 'miss-rate',
    causes: missCauses(cache),
    node: `${NODES[cache]}.missRate`,
    next: `Compare the ${LEVEL_NAMES[cache]} prefetchers: their kind, what trains them, degree and distance. Turning them off on both sides confirms it.`,
  };
  // Prefetches are dropped where no MSHR is free.
  const starved = shortOfMshrs(suite, cache);
  const issued = suite.both(issuedBy(cache));
  if (starved && issued && issued[starved] < issued[otherSide(starved)]) return [];
  const coverage: Signal = {
    ...suspect,
    grade: 'rate',
    read: (benchmark) => readCoverage(benchmark, cache),
  };
  const only = onlyPrefetching(suite, cache);
  if (only) {
    const read = (benchmark: Case) =>
      readActivity(benchmark, cache, 1, `only the ${only} has this prefetcher: `);
    return [{ ...suspect, grade: 'property', read }, coverage];
  }
  // Timing changes what a prefetcher does here and there. Another prefetcher differs everywhere.
  const everywhere = mean(
    benchmarks.flatMap((benchmark) => activityChange(benchmark, cache) ?? []),
  );
  const read = (benchmark: Case): Reading | null => {
    const change = activityChange(benchmark, cache) ?? 0;
    return change > 0.1 && everywhere > 0.2
      ? readActivity(benchmark, cache, Math.min(1, 2 * everywhere), '')
      : null;
  };
  return [{ ...suspect, grade: 'rate', read }, coverage];
}
