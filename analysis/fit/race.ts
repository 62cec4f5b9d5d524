import type { Evaluator } from './evaluator.ts';
import type { Incumbent, Result } from './incumbent.ts';
import { isAbout, topicOf } from './parts.ts';
import type { Case, Point } from './problem.ts';
import { stakeOf } from './stakes.ts';

/** A change in a residual that no model's user would notice. */
export const NEGLIGIBLE = 0.001;
/** A gain below this is not worth a step. */
export const LEAST_GAIN = 0.001;
const FIRST_BATCH = 4;
/** The first batch ends a race when it is worse by this many standard deviations of a coin toss. */
const CONFIDENCE = 0.5;

/** What became of some changes to the incumbent. */
export interface Trial {
  changes: Point;
  results: Map<Case, Result>;
  /** Minus infinity if it was given up. */
  gain: number;
  /** Over the cases that were run, and before any price. */
  lossChange: number;
  /** The largest change in a residual. */
  effect: number;
}

/** The cases that the changes can affect, those with most to gain for their cost first. */
export function contenders(incumbent: Incumbent, changes: Point): Case[] {
  const { cases } = incumbent.problem;
  const typicalLoss = incumbent.loss / cases.length;
  return cases
    .map((item) => {
      const { outcome, loss } = incumbent.resultOf(item);
      const stakes = Object.entries(changes).map(([key, value]) =>
        stakeOf(key, value > incumbent.point[key], item, outcome),
      );
      const stake = Math.max(...stakes);
      return {
        item,
        stake,
        promise: (Math.sqrt(stake) * (loss + typicalLoss)) / item.cost ** 0.25,
      };
    })
    .filter(({ stake }) => stake > 0)
    .sort((a, b) => b.promise - a.promise)
    .map(({ item }) => item);
}

/**
 * Tries changes on ever larger batches of cases, and gives up as soon as they are seen to do
 * nothing or to do harm. A `survey` runs the programs and its own probes even so, to learn the
 * whole response.
 */
export async function race(
  evaluator: Evaluator,
  incumbent: Incumbent,
  changes: Point,
  survey: boolean,
): Promise<Trial> {
  const point = { ...incumbent.point, ...changes };
  const price = incumbent.priceOf(changes);
  const trial: Trial = { changes, results: new Map(), gain: -Infinity, lossChange: 0, effect: 0 };
  let squares = 0;
  const run = async (batch: Case[]) => {
    const outcomes = await evaluator.run(point, batch);
    batch.forEach((item, index) => {
      const [before, after] = [incumbent.resultOf(item), incumbent.judge(item, outcomes[index])];
      const shifts = after.residuals.map((residual, i) => Math.abs(residual - before.residuals[i]));
      trial.results.set(item, after);
      trial.lossChange += after.loss - before.loss;
      trial.effect = Math.max(trial.effect, ...shifts);
      squares += (after.loss - before.loss) ** 2;
    });
  };
  const waiting = contenders(incumbent, changes);
  const isHopeless = () => {
    const done = trial.results.size;
    if (done <= FIRST_BATCH) return trial.lossChange > CONFIDENCE * Math.sqrt(squares);
    // At best, the rest gain as much each as these did.
    const hope = (trial.lossChange * (done + waiting.length)) / done;
    return trial.lossChange >= 0 || incumbent.gainOf(hope, price) <= LEAST_GAIN;
  };
  const isSurveyed = (item: Case) =>
    item.role === 'program' || Object.keys(changes).some((key) => isAbout(item, topicOf(key)));
  while (waiting.length > 0) {
    if (isHopeless()) {
      const isFelt = trial.effect >= 3 * NEGLIGIBLE;
      if (survey && isFelt) await run(waiting.filter(isSurveyed));
      return trial;
    }
    await run(waiting.splice(0, Math.max(FIRST_BATCH, trial.results.size)));
  }
  return {
    ...trial,
    gain: incumbent.gainOf(trial.lossChange + incumbent.doubtOf(trial.results), price),
  };
}
