import { Loss, residualsOf } from './loss.ts';
import type { Case, Outcome, Point, Problem } from './problem.ts';

/** A loss this small is as good as none. */
const LOSS_FLOOR = 1e-4;
/** The share of the loss that a parameter must remove to earn leaving its starting value. */
const PRICE = { guessed: 0.008, measured: 0.04 };

export interface Result {
  outcome: Outcome | null;
  residuals: number[];
  loss: number;
}

/** A point with its result on every case. It never changes: a step makes a new one. */
export class Incumbent {
  readonly loss: number;

  private constructor(
    readonly problem: Problem,
    readonly weights: Loss,
    readonly start: Point,
    readonly point: Point,
    private readonly results: Map<Case, Result>,
  ) {
    this.loss = [...results.values()].reduce((sum, result) => sum + result.loss, 0);
  }

  static at(problem: Problem, start: Point, outcomes: (Outcome | null)[]): Incumbent {
    const empty = new Incumbent(problem, new Loss(problem.cases), start, start, new Map());
    const results = problem.cases.map((item, i) => [item, empty.judge(item, outcomes[i])] as const);
    return empty.movedTo(start, new Map(results));
  }

  /** Cases without a new result keep the one that they have. */
  movedTo(point: Point, results: Map<Case, Result>): Incumbent {
    const all = new Map([...this.results, ...results]);
    return new Incumbent(this.problem, this.weights, this.start, point, all);
  }

  judge(item: Case, outcome: Outcome | null): Result {
    const residuals = residualsOf(item, outcome);
    return { outcome, residuals, loss: this.weights.of(item, residuals) };
  }

  resultOf(item: Case): Result {
    return this.results.get(item) ?? this.judge(item, null);
  }

  /** What setting these values adds to the price of the parameters that have left their start. */
  priceOf(changes: Point): number {
    let price = 0;
    for (const { key, isMeasured } of this.problem.space.dimensions) {
      if (!(key in changes)) continue;
      const left =
        Number(changes[key] !== this.start[key]) - Number(this.point[key] !== this.start[key]);
      price += left * PRICE[isMeasured ? 'measured' : 'guessed'];
    }
    return price;
  }

  /** The relative fall in loss that is left after paying a price; positive is better. */
  gainOf(lossChange: number, price: number): number {
    const after = Math.max(0, this.loss + lossChange);
    return Math.log((this.loss + LOSS_FLOOR) / (after + LOSS_FLOOR)) - price;
  }
}
