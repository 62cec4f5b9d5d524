import { type Latencies, lengthOf, type PathModel, type Stretch } from '../vocabulary/what-if.ts';
import { dot, Interpolation } from './interpolation.ts';

/** A path that has overshot elsewhere is cut by so many standard deviations more. */
const CAUTION = 0.2;

/**
 * The length of a stretch's longest path. Who gets a unit first, and how far a wrong path gets,
 * depend on the latencies, so a path that was found at one setting may not exist at another. Each
 * is therefore cut by as much as it overshoots the timings around the asked setting.
 */
export class Envelope {
  private readonly interpolation: Interpolation;
  /** By path. */
  private readonly overshoots: { coefficients: number[]; spread: number }[];

  constructor(private readonly stretch: Stretch) {
    const { paths, timings } = stretch;
    this.interpolation = new Interpolation(stretch);
    this.overshoots = paths.map((path) => {
      const coefficients = this.interpolation.coefficientsOf(
        timings.map(({ latencies, cycles }) => Math.max(0, lengthOf(path, latencies) - cycles)),
      );
      return { coefficients, spread: Math.sqrt(dot(coefficients, coefficients) / timings.length) };
    });
  }

  /** The doubt is 0 at a timing, and grows with the distance from all of them. */
  estimate(latencies: number[]): { cycles: number; doubt: number } {
    const { features, doubt } = this.interpolation.placeOf(latencies);
    let cycles = 1;
    for (const [index, path] of this.stretch.paths.entries()) {
      const length = lengthOf(path, latencies);
      if (length <= cycles) continue;
      const { coefficients, spread } = this.overshoots[index];
      const cut = Math.max(0, dot(features, coefficients)) + CAUTION * doubt * spread;
      cycles = Math.max(cycles, length - cut);
    }
    return { cycles, doubt };
  }
}

/** Answers with a benchmark's cycles under changed latencies, from its near-critical paths. */
export function predictorOf(model: PathModel): (changes: Latencies) => number {
  const envelopes = model.stretches.map((stretch) => new Envelope(stretch));
  const total = (latencies: number[]): number =>
    envelopes.reduce((sum, envelope) => sum + envelope.estimate(latencies).cycles, 0);
  const scale = model.cycles / total(model.latencies);
  return (changes) =>
    scale * total(model.keys.map((key, index) => changes[key] ?? model.latencies[index]));
}
