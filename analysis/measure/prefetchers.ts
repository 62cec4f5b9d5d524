import { DATA_CACHES, type Hierarchy } from './levels.ts';
import { exactly, type Sheet, UNDECIDED } from './sheet.ts';
import type { Times } from './times.ts';

/** The patterns, each with the simplest prefetcher that follows it and none before it. */
const PATTERNS = [
  ['prefetch.next-line', 'next-line', 'loads just below it'],
  ['prefetch.stride', 'stride', 'one load that walks down towards it'],
  ['prefetch.missed-stride', 'stride', 'one load whose misses walk down towards it'],
  ['prefetch.long-run', 'best-offset', 'a long run up towards it, by uneven steps'],
];

/** Which level already holds a line that was never read, after a pattern that leads to it. */
export function readPrefetchers(times: Times, sheet: Sheet, hierarchy: Hierarchy): void {
  const served = PATTERNS.flatMap(([name]) => {
    const time = times.get(name);
    return time ? [hierarchy.serving(time.cycles)] : [];
  });
  if (served.length < PATTERNS.length) return;
  for (let level = 0; level < Math.min(2, hierarchy.caches.length); level++) {
    const key = `${DATA_CACHES[level]}.prefetcher`;
    const pattern = PATTERNS[served.indexOf(level)];
    // A stride still shows behind any prefetcher; nothing else does behind one of the next line.
    const isHidden = served.some((at, i) => at < level && PATTERNS[i][0] !== 'prefetch.stride');
    if (isHidden && pattern?.[1] !== 'stride') {
      sheet.set(key, UNDECIDED, 'the prefetcher of l1d hides it');
    } else if (level === 0 && pattern?.[1] === 'best-offset') {
      sheet.set(key, UNDECIDED, `a new line is there only after ${pattern[2]}`);
    } else if (pattern) {
      sheet.set(key, exactly(pattern[1]), `a new line is there after ${pattern[2]}`);
    } else sheet.set(key, exactly('none'), 'no pattern brings a new line there');
  }
}
