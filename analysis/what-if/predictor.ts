import { type Latencies, lengthOf, type PathModel, type Stretch } from '../vocabulary/what-if.ts';

/** How sharply the nearest timing outweighs the others. */
const NEARNESS = 3;

/**
 * The length of the longest path. Who gets a unit or an MSHR first depends on the latencies, so a
 * path that was found at one setting may not exist at another. Each therefore counts only so far
 * as the timings near the asked setting bear it out.
 */
class Envelope {
  private readonly excesses: number[];
  /** How much of the time each latency can take: the scale of a distance along it. */
  private readonly scales: number[];

  constructor(private readonly stretch: Stretch) {
    const { paths, timings } = stretch;
    this.excesses = timings.map(({ latencies, cycles }) => this.longest(latencies) / cycles);
    this.scales = timings[0].latencies.map(
      (_, key) => paths.reduce((sum, { counts }) => sum + counts[key], 0) / paths.length,
    );
  }

  cyclesAt(latencies: number[]): number {
    const { scales, excesses } = this;
    let [excess, total] = [0, 0];
    for (const [index, timing] of this.stretch.timings.entries()) {
      let distance = 1;
      for (let key = 0; key < scales.length; key++) {
        distance += (scales[key] * (latencies[key] - timing.latencies[key])) ** 2;
      }
      const weight = distance ** -NEARNESS;
      excess += weight * excesses[index];
      total += weight;
    }
    return (this.longest(latencies) * total) / excess;
  }

  private longest(latencies: number[]): number {
    let most = 1;
    for (const path of this.stretch.paths) most = Math.max(most, lengthOf(path, latencies));
    return most;
  }
}

/** Answers with a benchmark's cycles under changed latencies, from its near-critical paths. */
export function predictorOf(model: PathModel): (changes: Latencies) => number {
  const envelopes = model.stretches.map((stretch) => new Envelope(stretch));
  const total = (latencies: number[]): number =>
    envelopes.reduce((sum, envelope) => sum + envelope.cyclesAt(latencies), 0);
  const scale = model.cycles / total(model.latencies);
  return (changes) =>
    scale * total(model.keys.map((key, index) => changes[key] ?? model.latencies[index]));
}
