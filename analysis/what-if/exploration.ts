import { Random } from '../vocabulary/random.ts';
import { lengthOf, type PathFinder, REACH, type Stretch } from '../vocabulary/what-if.ts';
import { Envelope } from './predictor.ts';

/** A shorter latency that can gain less than this share of the cycles is not worth a timing. */
const LEAST_GAIN = 0.03;
/** Nor is a setting with less doubt than this. */
const LEAST_DOUBT = 0.1;
const REFINEMENTS = 12;
/** The search ends once so many timings in a row come this close to what the paths foretold. */
const ENOUGH_FORESEEN = 3;
const CLOSE = 0.01;
const CANDIDATES = 200;

/** One to three of the latencies that can move, each anywhere within its reach. */
function drawSetting({ own, reaches }: PathFinder, random: Random): number[] {
  const setting = [...own];
  for (const { key, low, high } of random.shuffled(reaches).slice(0, 1 + random.below(3))) {
    const latency = Math.round(own[key] * REACH ** (2 * random.fraction() - 1));
    setting[key] = Math.min(high, Math.max(low, latency));
  }
  return setting;
}

/**
 * Gathers the paths that become critical as latencies move: first each alone at the ends of its
 * reach, then wherever the timings so far leave the most doubt.
 */
export function explore(finder: PathFinder): Stretch {
  const { own, reaches, criticalAt } = finder;
  const stretch: Stretch = { paths: [], timings: [] };
  const visit = (latencies: number[]): number => {
    const path = criticalAt(latencies);
    stretch.paths.push(path);
    stretch.timings.push({ latencies, cycles: lengthOf(path, latencies) });
    return lengthOf(path, latencies);
  };
  visit(own);
  const [{ counts }] = stretch.paths;
  const [{ cycles }] = stretch.timings;
  for (const { key, low, high } of reaches) {
    visit(own.with(key, high));
    if (counts[key] * (own[key] - low) > LEAST_GAIN * cycles) visit(own.with(key, low));
  }

  const random = new Random(0);
  const candidates = Array.from({ length: CANDIDATES }, () => drawSetting(finder, random));
  for (let left = REFINEMENTS, foreseen = 0; left > 0 && foreseen < ENOUGH_FORESEEN; left--) {
    const envelope = new Envelope(stretch);
    const estimates = candidates.map((setting) => envelope.estimate(setting));
    const doubts = estimates.map((estimate) => (estimate.doubt * cycles) / estimate.cycles);
    const worst = doubts.indexOf(Math.max(...doubts));
    if (doubts[worst] < LEAST_DOUBT) break;
    const error = estimates[worst].cycles / visit(candidates[worst]) - 1;
    foreseen = Math.abs(error) < CLOSE ? foreseen + 1 : 0;
  }
  return stretch;
}
