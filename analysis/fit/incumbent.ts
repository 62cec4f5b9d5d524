import { lossFunctionOf, residualsOf } from './loss.ts';
import type { Case, Outcome, Point, Problem } from './problem.ts';

/** A loss this small is as good as none. */
const LOSS_FLOOR = 1e-4;

/** What a phase of the search minimises. */
export interface Objective {
  problem: Problem;
  start: Point;
  /** Of all the cases of each role together. */
  weights: Record<Case['role'], number>;
  /** The share of the loss that a value must remove: away from the start, and against a probe. */
  prices: { move: number; contradiction: number };
}

export interface Result {
  outcome: Outcome | null;
  residuals: number[];
  loss: number;
}

/** A point with its result on every case. It never changes: a step makes a new one. */
export class Incumbent {
  readonly problem: Problem;
  readonly loss: number;

  constructor(
    private readonly objective: Objective,
    readonly point: Point,
    private readonly results = new Map<Case, Result>(),
  ) {
    this.problem = objective.problem;
    this.loss = [...results.values()].reduce((sum, result) => sum + result.loss, 0);
  }

  /** Cases without a new result keep the one that they have. */
  movedTo(point: Point, results: Map<Case, Result>): Incumbent {
    return new Incumbent(this.objective, point, new Map([...this.results, ...results]));
  }

  /** Of each residual of a case: a role's weight is shared by its cases, and theirs by benchmarks. */
  weightOf({ role, reference }: Case): number {
    const peers = this.problem.cases.filter((other) => other.role === role).length;
    return this.objective.weights[role] / peers / Object.keys(reference.cycles).length;
  }

  judge(item: Case, outcome: Outcome | null): Result {
    const residuals = residualsOf(item, outcome);
    const lossOf = lossFunctionOf(item, this.weightOf(item));
    return { outcome, residuals, loss: residuals.reduce((sum, x) => sum + lossOf(x), 0) };
  }

  resultOf(item: Case): Result {
    return this.results.get(item) ?? this.judge(item, null);
  }

  /** What setting these values adds to the price of the point. */
  priceOf(changes: Point): number {
    const { start, prices } = this.objective;
    let total = 0;
    for (const { key, plausible } of this.problem.space.dimensions) {
      if (!(key in changes)) continue;
      const priceAt = (point: Point) => {
        if (plausible && !plausible.includes(point[key])) return prices.contradiction;
        return point[key] === start[key] ? 0 : prices.move;
      };
      total += priceAt(changes) - priceAt(this.point);
    }
    return total;
  }

  /** The relative fall in loss that is left after paying a price; positive is better. */
  gainOf(lossChange: number, price: number): number {
    const after = Math.max(0, this.loss + lossChange);
    return Math.log((this.loss + LOSS_FLOOR) / (after + LOSS_FLOOR)) - price;
  }
}
