import { type Latencies, lengthOf, type PathModel, type Stretch } from '../vocabulary/what-if.ts';

/** How sharply the nearest timing outweighs the others. */
const NEARNESS = 3;

/**
 * The length of the longest path. Who gets a unit or an MSHR first depends on the latencies, so a
 * path that was found at one setting may not exist at another. Each is therefore cut by as much as
 * it overshoots the timings near the asked setting.
 */
class Envelope {
  /** By path and timing: the path's length there over the graph's, if that is more than 1. */
  private readonly overshoots: number[][];
  /** How often paths pass through each latency: the scale of a distance along it. */
  private readonly scales: number[];

  constructor(private readonly stretch: Stretch) {
    const { paths, timings } = stretch;
    this.overshoots = paths.map((path) =>
      timings.map(({ latencies, cycles }) => Math.max(1, lengthOf(path, latencies) / cycles)),
    );
    this.scales = timings[0].latencies.map(
      (_, key) => paths.reduce((sum, { counts }) => sum + counts[key], 0) / paths.length,
    );
  }

  cyclesAt(latencies: number[]): number {
    const { paths, timings } = this.stretch;
    const weights = timings.map((timing) => this.nearness(latencies, timing.latencies));
    const total = weights.reduce((sum, weight) => sum + weight);
    let longest = 1;
    for (const [index, path] of paths.entries()) {
      const length = lengthOf(path, latencies);
      if (length <= longest) continue;
      const overshoot = this.overshoots[index].reduce(
        (sum, ratio, timing) => sum + weights[timing] * ratio,
        0,
      );
      longest = Math.max(longest, (length * total) / overshoot);
    }
    return longest;
  }

  private nearness(a: number[], b: number[]): number {
    let distance = 1;
    for (let key = 0; key < a.length; key++)
      distance += (this.scales[key] * (a[key] - b[key])) ** 2;
    return distance ** -NEARNESS;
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
