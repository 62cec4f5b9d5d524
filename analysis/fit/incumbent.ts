import { mean } from '../compare/statistics.ts';
import { lossFunctionOf, residualsOf, weightsOf } from './loss.ts';
import type { Case, Outcome, Point, Problem } from './problem.ts';

/** A loss this small is as good as none. */
const LOSS_FLOOR = 1e-4;
/** The share of a typical program's loss by which chance can move it. */
const CHANCE = 0.5;

/** In moves, the price of a value that is within a reading's range and is not the one read. */
const AGAINST_READING = 3;

/** The share of the loss that a value must remove: away from the start, and against a probe. */
export interface Prices {
  move: number;
  contradiction: number;
}

/** What a phase of the search minimises. */
interface Objective {
  problem: Problem;
  start: Point;
  weights: Map<Case, number>;
  prices: Prices;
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
  /** Of a program. */
  private readonly typicalLoss: number;

  private constructor(
    private readonly objective: Objective,
    readonly point: Point,
    readonly results = new Map<Case, Result>(),
  ) {
    this.problem = objective.problem;
    this.loss = [...results.values()].reduce((sum, result) => sum + result.loss, 0);
    const programs = [...results].filter(([{ role }]) => role === 'program');
    this.typicalLoss = mean(programs.map(([, { loss }]) => loss));
  }

  /** A point with no results yet, from which moves have a price. */
  static at(start: Point, problem: Problem, prices: Prices): Incumbent {
    return new Incumbent({ problem, start, prices, weights: weightsOf(problem.cases) }, start);
  }

  /** Cases without a new result keep the one that they have. */
  movedTo(point: Point, results: Map<Case, Result>): Incumbent {
    return new Incumbent(this.objective, point, new Map([...this.results, ...results]));
  }

  /** The loss of one residual of a case. */
  lossFunctionOf(item: Case): (residual: number) => number {
    return lossFunctionOf(item, this.objective.weights.get(item) ?? 0);
  }

  judge(item: Case, outcome: Outcome | null): Result {
    const residuals = residualsOf(item, outcome);
    const lossOf = this.lossFunctionOf(item);
    return { outcome, residuals, loss: residuals.reduce((sum, x) => sum + lossOf(x), 0) };
  }

  resultOf(item: Case): Result {
    return this.results.get(item) ?? this.judge(item, null);
  }

  /**
   * How much of the change in loss on the way to these results may be chance. Any change to a real
   * core's model moves every program a little, either way, in proportion to what the model misses.
   */
  doubtOf(results: Iterable<[Case, Result]>): number {
    let squares = 0;
    for (const [item, { loss, residuals }] of results) {
      if (item.role === 'probe') {
        squares += this.scatterOf(item, residuals);
        continue;
      }
      const change = Math.abs(loss - this.resultOf(item).loss);
      squares += Math.min(change, CHANCE * this.typicalLoss) ** 2;
    }
    return Math.sqrt(squares);
  }

  /** The variance of a change in a probe's loss. Chance mends as many times as it spoils. */
  private scatterOf(probe: Case, residuals: number[]): number {
    const lossOf = this.lossFunctionOf(probe);
    const before = this.resultOf(probe).residuals;
    return residuals.reduce(
      (sum, residual, i) => sum + 2 * Math.max(0, lossOf(residual) - lossOf(before[i])) ** 2,
      0,
    );
  }

  /** What setting these values adds to the price of the point. */
  priceOf(changes: Point): number {
    const { start, prices } = this.objective;
    let total = 0;
    for (const { key, plausible, measured, isOverhead } of this.problem.space.dimensions) {
      if (!(key in changes) || isOverhead) continue;
      const priceAt = (point: Point) => {
        if (plausible && !plausible.includes(point[key])) return prices.contradiction;
        if (measured !== undefined)
          return point[key] === measured ? 0 : AGAINST_READING * prices.move;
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
