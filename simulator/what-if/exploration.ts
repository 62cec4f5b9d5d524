import { Random } from '../../analysis/vocabulary/random.ts';
import type { Path, Stretch } from '../../analysis/vocabulary/what-if.ts';
import { lengthOf, REACH } from '../../analysis/vocabulary/what-if.ts';
import { entryOf } from '../parameters/schema.ts';
import { LATENCY_KEYS } from './causes.ts';

/** An error of this share of the cycles is not worth a timing. */
const NEGLIGIBLE = 0.005;
const REFINEMENTS = 6;
const MIXTURES = 8;

/** A latency times a factor, within what the parameter allows. */
export function scaled(key: number, latency: number, factor: number): number {
  const [low, high] = entryOf(LATENCY_KEYS[key]).range ?? [1, Infinity];
  return Math.min(high, Math.max(low, Math.round(latency * factor)));
}

/** A range of one latency, with the others as they were, whose two ends have been timed. */
interface Span {
  key: number;
  low: number;
  high: number;
}

/**
 * Gathers the paths that become critical as the latencies in `keys` move: each alone at the ends
 * of its reach, then between those wherever a path may be missing, then seeded mixtures.
 */
export function explore(
  own: number[],
  keys: number[],
  criticalAt: (latencies: number[]) => Path,
): Stretch {
  const stretch: Stretch = { paths: [], timings: [] };
  const visit = (latencies: number[]): number => {
    const known = stretch.timings.find((timing) =>
      timing.latencies.every((latency, key) => latency === latencies[key]),
    );
    if (known) return known.cycles;
    const path = criticalAt(latencies);
    stretch.paths.push(path);
    stretch.timings.push({ latencies, cycles: lengthOf(path, latencies) });
    return lengthOf(path, latencies);
  };
  const cycles = visit(own);
  const endOf = (key: number, factor: number): number => scaled(key, own[key], factor);
  const matter = keys.filter(
    (key) => visit(own.with(key, endOf(key, REACH))) > (1 + NEGLIGIBLE) * cycles,
  );
  const canShorten = matter.filter(
    (key) => stretch.paths[0].counts[key] * own[key] > NEGLIGIBLE * cycles,
  );
  const spans: Span[] = [
    ...matter.map((key) => ({ key, low: own[key], high: endOf(key, REACH) })),
    ...canShorten.map((key) => ({ key, low: endOf(key, 1 / REACH), high: own[key] })),
  ];

  // The longest path's length is convex: it lies below the chord and above the known paths.
  const middleOf = ({ low, high }: Span): number => Math.round(Math.sqrt(low * high));
  const doubtOf = (span: Span): number => {
    const { key, low, high } = span;
    const [atLow, atHigh] = [low, high].map((latency) => visit(own.with(key, latency)));
    const middle = middleOf(span);
    if (middle <= low || middle >= high) return 0;
    const chord = atLow + ((atHigh - atLow) * (middle - low)) / (high - low);
    return Math.abs(
      chord / Math.max(...stretch.paths.map((path) => lengthOf(path, own.with(key, middle)))) - 1,
    );
  };
  for (let left = REFINEMENTS; left > 0; left--) {
    const doubts = spans.map(doubtOf);
    const worst = doubts.indexOf(Math.max(...doubts));
    if (!(doubts[worst] > NEGLIGIBLE)) break;
    const [span] = spans.splice(worst, 1);
    spans.push({ ...span, high: middleOf(span) }, { ...span, low: middleOf(span) });
    visit(own.with(span.key, middleOf(span)));
  }

  const random = new Random(0);
  for (let left = MIXTURES; left > 0; left--) {
    const mixed = random.shuffled(matter).slice(0, 3);
    visit(
      own.map((latency, key) =>
        mixed.includes(key) ? endOf(key, REACH ** (2 * random.fraction() - 1)) : latency,
      ),
    );
  }
  return stretch;
}
