import type { ParameterValue } from '../vocabulary/run.ts';
import type { Incumbent } from './incumbent.ts';
import { lossFunctionOf } from './loss.ts';
import { reach } from './moves.ts';
import type { Dimension, Point } from './problem.ts';
import { LEAST_GAIN, NEGLIGIBLE, type Trial } from './race.ts';

const MOST_CHANGES = 4;
/** A prediction is less sure with each parameter that it changes. */
const DOUBT_PER_CHANGE = 0.003;
const STEPS_TO_EXTEND = 30;

/** What is added to residuals, by their place among those of all cases. Most do not move. */
type Shift = Map<number, number>;

interface Step {
  changes: Point;
  shift: Shift;
  price: number;
}

function sum(a: Shift, b: Shift, scale = 1): Shift {
  const total = new Map(a);
  for (const [index, amount] of b) total.set(index, (total.get(index) ?? 0) + scale * amount);
  return total;
}

function shiftOf(incumbent: Incumbent, trial: Trial): Shift {
  const amounts = incumbent.problem.cases.flatMap((item) => {
    const before = incumbent.resultOf(item).residuals;
    const after = trial.results.get(item)?.residuals ?? before;
    return after.map((residual, index) => residual - before[index]);
  });
  return new Map([...amounts.entries()].filter(([, amount]) => Math.abs(amount) > NEGLIGIBLE / 2));
}

/** Predicts the gain of steps by adding their shifts to the incumbent's residuals. */
class Surrogate {
  private readonly terms: { residual: number; loss(residual: number): number }[];

  constructor(private readonly incumbent: Incumbent) {
    this.terms = incumbent.problem.cases.flatMap((item) => {
      const loss = lossFunctionOf(item, incumbent.weightOf(item));
      return incumbent.resultOf(item).residuals.map((residual) => ({ residual, loss }));
    });
  }

  private lossChange(shift: Shift, after?: Shift): number {
    let change = 0;
    for (const [index, amount] of shift) {
      const { residual, loss } = this.terms[index];
      const start = residual + (after?.get(index) ?? 0);
      change += loss(start + amount) - loss(start);
    }
    return change;
  }

  ranked(steps: Step[]): (Step & { gain: number })[] {
    return steps
      .map((step) => ({
        ...step,
        gain: this.incumbent.gainOf(this.lossChange(step.shift), step.price),
      }))
      .sort((a, b) => b.gain - a.gain);
  }

  /** The step with the one more change that helps it most, if any does. */
  extended(step: Step, singles: Step[]): Step[] {
    let best: Step | undefined;
    const alone = this.lossChange(step.shift);
    let bestGain = this.incumbent.gainOf(alone, 0);
    for (const single of singles) {
      if (Object.keys(single.changes)[0] in step.changes) continue;
      const gain = this.incumbent.gainOf(
        alone + this.lossChange(single.shift, step.shift),
        single.price,
      );
      if (gain > bestGain) [best, bestGain] = [single, gain];
    }
    if (!best) return [];
    const changes = { ...step.changes, ...best.changes };
    return [{ changes, shift: sum(step.shift, best.shift), price: step.price + best.price }];
  }
}

/**
 * How the residuals answered to single changes. Adding the answers predicts steps in several
 * parameters at once, which is the only way along a valley where two errors cancel.
 */
export class Responses {
  /** For each dimension, the residuals at some of its values, less those at the first of them. */
  private readonly levels = new Map<Dimension['key'], Map<ParameterValue, Shift>>();

  /** Drops what was learnt at earlier points. */
  forget({ key }: Dimension): void {
    this.levels.delete(key);
  }

  record(incumbent: Incumbent, { key }: Dimension, trial: Trial): void {
    const from = incumbent.point[key];
    const known = this.levels.get(key);
    const levels = known?.has(from) ? known : new Map([[from, new Map()]]);
    levels.set(trial.changes[key], sum(levels.get(from) ?? new Map(), shiftOf(incumbent, trial)));
    this.levels.set(key, levels);
  }

  private shiftsFrom(dimension: Dimension, value: ParameterValue): [ParameterValue, Shift][] {
    const levels = this.levels.get(dimension.key);
    const here = levels?.get(value);
    if (!levels || !here) return [];
    const measured = [...levels]
      .filter(([to]) => to !== value)
      .map(([to, level]): [ParameterValue, Shift] => [to, sum(level, here, -1)]);
    if (dimension.kind !== 'linear') return measured;
    return reach(dimension, value).map((to) => {
      const distance = ([known]: [ParameterValue, Shift]) => Math.abs(Number(known) - Number(to));
      const [nearest, shift] = measured.reduce((a, b) => (distance(b) < distance(a) ? b : a));
      const scale = (Number(to) - Number(value)) / (Number(nearest) - Number(value));
      return [to, sum(new Map(), shift, scale)];
    });
  }

  /** Changes in these dimensions that are predicted to gain, the best first. */
  propose(incumbent: Incumbent, dimensions: Dimension[]): Point[] {
    const { point, problem } = incumbent;
    const singles = dimensions
      .filter(({ key }) => problem.space.applies(key, point))
      .flatMap((dimension) =>
        this.shiftsFrom(dimension, point[dimension.key]).map(([value, shift]) => {
          const changes = { [dimension.key]: value };
          return { changes, shift, price: incumbent.priceOf(changes) + DOUBT_PER_CHANGE };
        }),
      )
      .filter(({ shift }) => shift.size > 0);
    const surrogate = new Surrogate(incumbent);
    const steps = [...singles];
    let frontier = singles;
    for (let size = 2; size <= MOST_CHANGES; size++) {
      const longer = frontier.flatMap((step) => surrogate.extended(step, singles));
      frontier = surrogate.ranked(longer).slice(0, STEPS_TO_EXTEND);
      steps.push(...frontier);
    }
    return surrogate
      .ranked(steps)
      .filter(({ gain }) => gain > LEAST_GAIN)
      .map(({ changes }) => changes);
  }
}
