import { Random } from '../vocabulary/random.ts';
import type { Context } from './context.ts';
import { Descent, PERFECT_LOSS } from './descent.ts';
import { type Budget, BudgetSpent, Evaluator, type Spending } from './evaluator.ts';
import type { Incumbent } from './incumbent.ts';
import { type Point, type Problem, STAGES } from './problem.ts';
import { Responses } from './responses.ts';

/** Further descents, each of which may borrow from the best so far. */
const RESTARTS = 2;

export interface SearchOptions extends Budget {
  seed: number;
  /** A stage has ended, with this point; the first is `start`. */
  onStage?(stage: string, point: Point): Promise<void>;
  onProgress?(stage: string, best: Incumbent, spent: Spending): void;
}

export interface Fit {
  point: Point;
  /** The keys whose change was seen to move some time. The data say nothing of the others. */
  constrained: Set<string>;
  spent: Spending;
  /** False if the budget ended the search. */
  converged: boolean;
}

class Search {
  point: Point;
  private stage = 'start';

  constructor(
    private readonly context: Context,
    /** The best first. */
    private readonly starts: Point[],
    private readonly options: SearchOptions,
  ) {
    this.point = starts[0];
  }

  private adopt(best: Incumbent): void {
    this.point = best.point;
    this.options.onProgress?.(this.stage, best, this.context.evaluator.spent);
  }

  private async inStage<Result>(stage: string, work: () => Promise<Result>): Promise<Result> {
    this.stage = stage;
    try {
      return await work();
    } finally {
      await this.options.onStage?.(stage, this.point);
    }
  }

  /** A descent ends in the nearest valley. Others begin elsewhere, or take another order. */
  private async restart(first: Incumbent): Promise<void> {
    let best = first;
    for (const start of this.starts.slice(0, RESTARTS)) {
      const descent = new Descent(this.context, start, (incumbent) => {
        if (incumbent.loss >= best.loss) return;
        best = incumbent;
        this.adopt(best);
      });
      if (best.loss < PERFECT_LOSS) return;
      for (const stage of STAGES) await descent.align(stage);
      await descent.refine([best.point]);
    }
  }

  async run(): Promise<void> {
    const { dimensions } = this.context.problem.space;
    const descent = new Descent(this.context, this.point, (incumbent) => this.adopt(incumbent));
    await this.inStage('start', async () => {});
    for (const stage of STAGES.filter((name) => dimensions.some((one) => one.stage === name))) {
      await this.inStage(stage, () => descent.align(stage));
    }
    const best = await this.inStage('refinement', () => descent.refine());
    if (best.loss >= PERFECT_LOSS) await this.inStage('restarts', () => this.restart(best));
  }
}

/** Searches for the point that matches the cases best. Equal seeds and budgets give equal fits. */
export async function search(problem: Problem, options: SearchOptions): Promise<Fit> {
  const evaluator = new Evaluator(problem, options);
  const context = {
    problem,
    evaluator,
    random: new Random(options.seed),
    responses: new Responses(),
    felt: new Set<string>(),
  };
  const judged = await Promise.all(
    problem.starts.map((start) => new Descent(context, start).judged()),
  );
  const starts = judged.sort((a, b) => a.loss - b.loss).map(({ point }) => point);
  const state = new Search(context, starts, options);
  evaluator.isLimited = true;
  let converged = true;
  try {
    await state.run();
  } catch (error) {
    if (!(error instanceof BudgetSpent)) throw error;
    converged = false;
  }
  return { point: state.point, constrained: context.felt, spent: evaluator.spent, converged };
}
