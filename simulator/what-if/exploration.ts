import { Random } from '../../analysis/vocabulary/random.ts';
import type { Path, Stretch } from '../../analysis/vocabulary/what-if.ts';
import { lengthOf, REACH } from '../../analysis/vocabulary/what-if.ts';
import { Envelope } from '../../analysis/what-if/predictor.ts';
import { entryOf } from '../parameters/schema.ts';
import { LATENCY_KEYS } from './causes.ts';

/** A shorter latency that can gain less than this share of the cycles is not worth a timing. */
const LEAST_GAIN = 0.03;
/** Nor is a setting with less doubt than this. */
const LEAST_DOUBT = 0.1;
const REFINEMENTS = 12;
const CANDIDATES = 200;

/** A latency times a factor, within what the parameter allows. */
export function scaled(key: number, latency: number, factor: number): number {
  const [low, high] = entryOf(LATENCY_KEYS[key]).range ?? [1, Infinity];
  return Math.min(high, Math.max(low, Math.round(latency * factor)));
}

/** One to three of the latencies in `keys`, each anywhere within its reach. */
export function drawSetting(own: number[], keys: number[], random: Random): number[] {
  const changed = random.shuffled(keys).slice(0, 1 + random.below(3));
  return own.map((latency, key) =>
    changed.includes(key) ? scaled(key, latency, REACH ** (2 * random.fraction() - 1)) : latency,
  );
}

/**
 * Gathers the paths that become critical as the latencies in `keys` move: first each alone at the
 * ends of its reach, then wherever the timings so far leave the most doubt.
 */
export function explore(
  own: number[],
  keys: number[],
  criticalAt: (latencies: number[]) => Path,
): Stretch {
  const stretch: Stretch = { paths: [], timings: [] };
  const visit = (latencies: number[]): void => {
    const path = criticalAt(latencies);
    stretch.paths.push(path);
    stretch.timings.push({ latencies, cycles: lengthOf(path, latencies) });
  };
  visit(own);
  const [{ counts }] = stretch.paths;
  const [{ cycles }] = stretch.timings;
  const movable = keys.filter((key) => own[key] > 0);
  for (const key of movable) {
    visit(own.with(key, scaled(key, own[key], REACH)));
    const shortest = scaled(key, own[key], 1 / REACH);
    if (counts[key] * (own[key] - shortest) > LEAST_GAIN * cycles) visit(own.with(key, shortest));
  }

  const random = new Random(0);
  const candidates = Array.from({ length: CANDIDATES }, () => drawSetting(own, movable, random));
  for (let left = REFINEMENTS; left > 0; left--) {
    const envelope = new Envelope(stretch);
    const doubts = candidates.map((setting) => {
      const estimate = envelope.estimate(setting);
      return (estimate.doubt * cycles) / estimate.cycles;
    });
    const most = Math.max(...doubts);
    if (most < LEAST_DOUBT) break;
    visit(candidates[doubts.indexOf(most)]);
  }
  return stretch;
}
