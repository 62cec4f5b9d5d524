import type { ParameterValue } from '../vocabulary/run.ts';
import type { Incumbent } from './incumbent.ts';
import { programLoss } from './loss.ts';
import { reach } from './moves.ts';
import type { Dimension, Point } from './problem.ts';
import { LEAST_GAIN, NEGLIGIBLE, type Trial } from './race.ts';

const MOST_CHANGES = 4;
/** A prediction is less sure with each parameter that it changes. */
const DOUBT_PER_CHANGE = 0.01;
const PAIRS_TO_EXTEND = 40;

/** Changes, and what they are expected to add to each residual of the programs. */
interface Step {
  changes: Point;
  shift: number[];
  price: number;
}

const programsOf = (incumbent: Incumbent) =>
  incumbent.problem.cases.filter((item) => item.role === 'program');

/**
 * How the programs' residuals answered to single changes. Adding the answers predicts steps in
 * several parameters at once, which is the only way along a valley where two errors cancel.
 */
export class Responses {
  private readonly shifts = new Map<
    Dimension,
    { from: ParameterValue; to: Map<ParameterValue, number[]> }
  >();

  record(incumbent: Incumbent, dimension: Dimension, trial: Trial): void {
    if (!trial.isComplete || trial.effect < NEGLIGIBLE) return;
    const from = incumbent.point[dimension.key];
    const value = trial.changes[dimension.key];
    const shift = programsOf(incumbent).flatMap((item) => {
      const before = incumbent.resultOf(item).residuals;
      const after = trial.results.get(item)?.residuals ?? before;
      return after.map((residual, index) => residual - before[index]);
    });
    const known = this.shifts.get(dimension);
    const entry = known?.from === from ? known : { from, to: new Map<ParameterValue, number[]>() };
    entry.to.set(value, shift);
    this.shifts.set(dimension, entry);
  }

  /** The shifts from a dimension's present value, if that or a step to it was measured. */
  private shiftsFrom(dimension: Dimension, value: ParameterValue): Map<ParameterValue, number[]> {
    const shifts = new Map<ParameterValue, number[]>();
    const entry = this.shifts.get(dimension);
    if (!entry) return shifts;
    const levels = new Map(entry.to);
    const [first] = levels.values();
    levels.set(
      entry.from,
      first.map(() => 0),
    );
    const here = levels.get(value);
    if (!here) return shifts;
    levels.delete(value);
    for (const [to, level] of levels)
      shifts.set(
        to,
        level.map((x, index) => x - here[index]),
      );
    if (dimension.kind !== 'linear') return shifts;
    const measured = [...shifts];
    for (const to of reach(dimension, value)) {
      const distance = ([known]: [ParameterValue, unknown]) => Math.abs(Number(known) - Number(to));
      const [nearest, shift] = measured.reduce((a, b) => (distance(b) < distance(a) ? b : a));
      const scale = (Number(to) - Number(value)) / (Number(nearest) - Number(value));
      shifts.set(
        to,
        shift.map((x) => x * scale),
      );
    }
    return shifts;
  }

  private singleSteps(incumbent: Incumbent): Step[] {
    const { point, problem } = incumbent;
    return [...this.shifts.keys()]
      .filter(({ key }) => problem.space.applies(key, point))
      .flatMap((dimension) =>
        [...this.shiftsFrom(dimension, point[dimension.key])].map(([value, shift]) => {
          const changes = { [dimension.key]: value };
          return { changes, shift, price: incumbent.priceOf(changes) + DOUBT_PER_CHANGE };
        }),
      );
  }

  /** Changes that are predicted to gain, the best first. */
  propose(incumbent: Incumbent): Point[] {
    const predict = predictor(incumbent);
    const singles = this.singleSteps(incumbent);
    const ranked = (steps: Step[]) =>
      steps.map((step) => ({ ...step, gain: predict(step) })).sort((a, b) => b.gain - a.gain);
    /** The step with the one more change that helps it most. */
    const extended = (step: Step): Step[] => {
      const free = singles.filter(({ changes }) => !(Object.keys(changes)[0] in step.changes));
      const gains = free.map((single) => predict(step, single));
      const best = free[gains.indexOf(Math.max(...gains))];
      return best ? [joined(step, best)] : [];
    };
    let frontier = singles;
    const steps = [...singles];
    for (let size = 2; size <= MOST_CHANGES; size++) {
      frontier = ranked(frontier.flatMap(extended)).slice(0, PAIRS_TO_EXTEND);
      steps.push(...frontier);
    }
    return ranked(steps)
      .filter(({ gain }) => gain > LEAST_GAIN)
      .map(({ changes }) => changes);
  }
}

function joined(a: Step, b: Step): Step {
  const shift = a.shift.map((x, index) => x + b.shift[index]);
  return { changes: { ...a.changes, ...b.changes }, shift, price: a.price + b.price };
}

/** The gain that is expected of one step, or of two together. */
function predictor(incumbent: Incumbent): (step: Step, other?: Step) => number {
  const programs = programsOf(incumbent);
  const residuals = programs.flatMap((item) => incumbent.resultOf(item).residuals);
  const weights = programs.flatMap((item) =>
    incumbent.resultOf(item).residuals.map(() => incumbent.weights.weightOf(item)),
  );
  const before = programs.reduce((sum, item) => sum + incumbent.resultOf(item).loss, 0);
  return (step, other) => {
    let after = 0;
    for (let i = 0; i < residuals.length; i++) {
      after += weights[i] * programLoss(residuals[i] + step.shift[i] + (other?.shift[i] ?? 0));
    }
    return incumbent.gainOf(after - before, step.price + (other?.price ?? 0));
  };
}
