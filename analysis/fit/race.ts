import type { Evaluator } from './evaluator.ts';
import type { Incumbent, Result } from './incumbent.ts';
import type { Case, Point } from './problem.ts';
import { stakeOf } from './stakes.ts';

/** A change in a residual that no model's user would notice. */
export const NEGLIGIBLE = 0.001;
/** A gain below this is not worth a step. */
export const LEAST_GAIN = 0.002;
const FIRST_BATCH = 4;
/** A batch ends a race when it is worse by this many standard deviations of a coin toss. */
const CONFIDENCE = 0.8;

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
  /** Whether every program that it could affect was run. */
  isComplete: boolean;
}

/** The cases that the changes can affect, those with most to gain for their cost first. */
function contenders(incumbent: Incumbent, changes: Point, role: Case['role']): Case[] {
  const { cases } = incumbent.problem;
  const typicalLoss = incumbent.loss / cases.length;
  return cases
    .filter((item) => item.role === role)
    .map((item) => {
      const { outcome, loss } = incumbent.resultOf(item);
      const stakes = Object.entries(changes).map(([key, value]) =>
        stakeOf(key, value > incumbent.point[key], outcome),
      );
      const stake = Math.max(...stakes);
      return { item, stake, promise: (stake * (loss + typicalLoss)) / Math.sqrt(item.cost) };
    })
    .filter(({ stake }) => stake > 2 * NEGLIGIBLE)
    .sort((a, b) => b.promise - a.promise)
    .map(({ item }) => item);
}

class Race {
  readonly results = new Map<Case, Result>();
  lossChange = 0;
  effect = 0;
  private squares = 0;

  constructor(
    private readonly evaluator: Evaluator,
    private readonly incumbent: Incumbent,
    private readonly point: Point,
  ) {}

  isLosing(): boolean {
    return this.lossChange > CONFIDENCE * Math.sqrt(this.squares);
  }

  /** Runs the cases in growing batches, and says whether it reached the last. */
  async run(cases: Case[], shouldStop: () => boolean): Promise<boolean> {
    for (let done = 0; done < cases.length; ) {
      if (done > 0 && shouldStop()) return false;
      const batch = cases.slice(done, done + Math.max(FIRST_BATCH, done));
      const outcomes = await this.evaluator.run(this.point, batch);
      batch.forEach((item, index) => {
        this.record(item, this.incumbent.judge(item, outcomes[index]));
      });
      done += batch.length;
    }
    return true;
  }

  private record(item: Case, result: Result): void {
    const before = this.incumbent.resultOf(item);
    const shifts = result.residuals.map((residual, i) => Math.abs(residual - before.residuals[i]));
    this.results.set(item, result);
    this.lossChange += result.loss - before.loss;
    this.squares += (result.loss - before.loss) ** 2;
    this.effect = Math.max(this.effect, ...shifts);
  }
}

/**
 * Tries changes on the programs and then on the probes, and gives up as soon as they are seen to
 * do nothing or to do harm. A `survey` runs the programs to the end even so, to learn the response.
 */
export async function race(
  evaluator: Evaluator,
  incumbent: Incumbent,
  changes: Point,
  survey: boolean,
): Promise<Trial> {
  const contest = new Race(evaluator, incumbent, { ...incumbent.point, ...changes });
  const gain = () => incumbent.gainOf(contest.lossChange, incumbent.priceOf(changes));
  const programs = contenders(incumbent, changes, 'program');
  const isInert = () => contest.effect < NEGLIGIBLE && contest.results.size >= 2 * FIRST_BATCH;
  const isComplete = await contest.run(
    programs,
    () => isInert() || (!survey && contest.isLosing()),
  );
  const isPromising = isComplete && (programs.length === 0 || gain() > 0);
  const probes = contenders(incumbent, changes, 'probe');
  const isFinished =
    isPromising && (await contest.run(probes, () => isInert() || contest.isLosing()));
  const { results, effect, lossChange } = contest;
  return {
    changes,
    results,
    gain: isFinished ? gain() : -Infinity,
    lossChange,
    effect,
    isComplete,
  };
}
