import type { Incumbent } from './incumbent.ts';
import { reach } from './moves.ts';
import type { Case, Dimension, Point } from './problem.ts';
import { LEAST_GAIN, NEGLIGIBLE } from './race.ts';
import type { Responses, Shift } from './responses.ts';

const MOST_CHANGES = 4;
/** A prediction is less sure with each parameter that it changes. */
const DOUBT_PER_CHANGE = 0.003;
const STEPS_TO_EXTEND = 30;

/** What is added to residuals, by their place among those of all cases. Most do not move. */
type Amounts = Map<number, number>;

interface Step {
  changes: Point;
  amounts: Amounts;
  price: number;
  lossChange: number;
  /** The fall in the loss of the residuals that it mends, whatever it does to the others. */
  mended: number;
}

/** Predicts the gain of steps by adding remembered responses to the incumbent's residuals. */
export class Surrogate {
  private readonly terms: { residual: number; loss(residual: number): number }[] = [];
  private readonly firstTerms = new Map<Case, number>();
  private readonly singles: Step[];

  constructor(
    private readonly incumbent: Incumbent,
    responses: Responses,
    dimensions: Dimension[],
  ) {
    const { point, problem } = incumbent;
    for (const item of problem.cases) {
      const loss = incumbent.lossFunctionOf(item);
      this.firstTerms.set(item, this.terms.length);
      this.terms.push(
        ...incumbent.resultOf(item).residuals.map((residual) => ({ residual, loss })),
      );
    }
    this.singles = dimensions
      .filter(({ key }) => problem.space.applies(key, point))
      .flatMap((dimension) =>
        reach(dimension, point[dimension.key]).map((value) =>
          this.stepOf(
            { [dimension.key]: value },
            responses.expected(dimension, point[dimension.key], value),
          ),
        ),
      )
      .filter(({ amounts }) => amounts.size > 0);
  }

  private stepOf(changes: Point, shift: Shift): Step {
    const price = this.incumbent.priceOf(changes);
    const step: Step = { changes, amounts: new Map(), price, lossChange: 0, mended: 0 };
    for (const [item, amounts] of shift) {
      const first = this.firstTerms.get(item);
      amounts.forEach((amount, index) => {
        if (first === undefined || Math.abs(amount) < NEGLIGIBLE / 2) return;
        const change = this.changeOf(first + index, 0, amount);
        step.amounts.set(first + index, amount);
        step.lossChange += change;
        step.mended -= Math.min(0, change);
      });
    }
    return step;
  }

  private changeOf(term: number, earlier: number, amount: number): number {
    const { residual, loss } = this.terms[term];
    return loss(residual + earlier + amount) - loss(residual + earlier);
  }

  private gainOf({ lossChange, price }: Pick<Step, 'lossChange' | 'price'>): number {
    return this.incumbent.gainOf(lossChange, price);
  }

  private ranked(steps: Step[]): Step[] {
    return steps.toSorted((a, b) => this.gainOf(b) - this.gainOf(a));
  }

  /** The step with the one more change that helps it most, if any does. */
  private extended(step: Step): Step[] {
    let best: Step | undefined;
    for (const single of this.singles) {
      if (Object.keys(single.changes)[0] in step.changes) continue;
      const price = step.price + single.price + DOUBT_PER_CHANGE;
      let { lossChange } = step;
      for (const [term, amount] of single.amounts) {
        lossChange += this.changeOf(term, step.amounts.get(term) ?? 0, amount);
      }
      if (this.gainOf({ lossChange, price }) > this.gainOf(best ?? step)) {
        best = { ...single, lossChange, price };
      }
    }
    if (!best) return [];
    const amounts = new Map(step.amounts);
    for (const [term, amount] of best.amounts) amounts.set(term, (amounts.get(term) ?? 0) + amount);
    return [{ ...best, changes: { ...step.changes, ...best.changes }, amounts }];
  }

  private gaining(steps: Step[]): Point[] {
    return this.ranked(steps)
      .filter((step) => this.gainOf(step) > LEAST_GAIN)
      .map(({ changes }) => changes);
  }

  /** Changes of one parameter that are predicted to gain, the best first. */
  changes(): Point[] {
    return this.gaining(this.singles);
  }

  /** Likewise of several at once, which is the only way along a valley where errors cancel. */
  combinations(): Point[] {
    const steps: Step[] = [];
    let frontier = this.singles
      .toSorted((a, b) => b.mended - a.mended)
      .slice(0, 2 * STEPS_TO_EXTEND);
    for (let size = 2; size <= MOST_CHANGES; size++) {
      const longer = frontier.flatMap((step) => this.extended(step));
      frontier = this.ranked(longer).slice(0, STEPS_TO_EXTEND);
      steps.push(...frontier);
    }
    return this.gaining(steps);
  }
}
