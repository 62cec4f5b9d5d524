import type { Stretch } from '../vocabulary/what-if.ts';

/** How much latencies are expected to act together, against each on its own. */
const INTERACTION = 10;
/** Keeps apart two timings that differ only in a latency that no path has. */
const NOISE = 1e-7;

export function dot(a: number[], b: number[]): number {
  let sum = 0;
  for (let index = 0; index < a.length; index++) sum += a[index] * b[index];
  return sum;
}

/** A setting, as the timings see it. */
export interface Place {
  /** Their `dot` with the coefficients of some values estimates the value here. */
  features: number[];
  /** That estimate's standard deviation, if the coefficients' is 1. */
  doubt: number;
}

/**
 * Kriging between the settings at which a stretch was timed. Each latency adds a random walk that
 * starts at the run's own value, so that along one latency it draws straight lines between timings.
 */
export class Interpolation {
  private readonly own: number[];
  private readonly settings: number[][];
  /** By latency: the variance of its walk for each cycle. */
  private readonly rates: number[];
  /** The Cholesky factor of the timings' covariances, by rows. */
  private readonly factor: number[][] = [];

  constructor({ paths, timings }: Stretch) {
    const [{ latencies: own, cycles }] = timings;
    this.own = own;
    this.settings = timings.map(({ latencies }) => latencies);
    this.rates = own.map((latency, key) => {
      const most = Math.max(...paths.map(({ counts }) => Math.abs(counts[key])));
      return INTERACTION * latency * (most / cycles) ** 2;
    });
    for (const setting of this.settings) {
      const { features, doubt } = this.placeOf(setting);
      this.factor.push([...features, doubt]);
    }
  }

  placeOf(setting: number[]): Place {
    const covariances = this.settings.map((timed) => this.covariance(setting, timed));
    const features = this.coefficientsOf(covariances);
    const variance = this.covariance(setting, setting) - dot(features, features);
    return { features, doubt: Math.sqrt(NOISE + Math.max(0, variance)) };
  }

  /** `values` are by timing. */
  coefficientsOf(values: number[]): number[] {
    const solved: number[] = [];
    for (const row of this.factor) {
      solved.push((values[solved.length] - dot(solved, row)) / row[solved.length]);
    }
    return solved;
  }

  private covariance(a: number[], b: number[]): number {
    const { own, rates } = this;
    let product = 1;
    for (let key = 0; key < own.length; key++) {
      const x = a[key] - own[key];
      const y = b[key] - own[key];
      if (x * y > 0) product *= 1 + rates[key] * Math.min(Math.abs(x), Math.abs(y));
    }
    return product;
  }
}
