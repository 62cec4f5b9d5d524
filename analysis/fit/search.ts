import { Random } from '../vocabulary/random.ts';
import { Climber } from './climber.ts';
import { type Budget, BudgetSpent, Evaluator, type Spending } from './evaluator.ts';
import { Incumbent } from './incumbent.ts';
import { neighbours } from './moves.ts';
import { type Dimension, type Point, type Problem, STAGES } from './problem.ts';
import { LEAST_GAIN } from './race.ts';

/** A round that removes less of the loss than this is the last of its kind. */
const WORTHWHILE_ROUND = 0.03;
/** A mean error of about a thousandth, which leaves nothing to search for. */
const PERFECT_LOSS = 3e-5;

export interface SearchOptions extends Budget {
  seed: number;
  /** A stage has ended, with this point; the first is `start`. */
  onStage?(stage: string, point: Point): Promise<void>;
  onProgress?(stage: string, best: Incumbent, spent: Spending): void;
}

export interface Fit {
  start: Point;
  point: Point;
  /** The keys whose change was seen to move some time. The data say nothing of the others. */
  constrained: Set<string>;
  spent: Spending;
  /** False if the budget ended the search. */
  converged: boolean;
}

/** Changes of structure that bring parameters of their own, such as a predictor or a cache. */
function departures({ problem, point }: Incumbent): { changes: Point; own: Dimension[] }[] {
  const { dimensions, applies, isLegal } = problem.space;
  return dimensions
    .filter(({ key, isMeasured }) => !isMeasured && applies(key, point))
    .flatMap((dimension) =>
      neighbours(dimension, point[dimension.key]).map((value) => ({ [dimension.key]: value })),
    )
    .map((changes) => ({ changes, there: { ...point, ...changes } }))
    .filter(({ there }) => isLegal(there))
    .map(({ changes, there }) => ({
      changes,
      own: dimensions.filter(({ key }) => applies(key, there) && !applies(key, point)),
    }))
    .filter(({ own }) => own.length > 0);
}

class Search {
  readonly felt = new Set<string>();
  private stage = 'start';
  private readonly random: Random;
  private readonly climber: Climber;

  constructor(
    private readonly evaluator: Evaluator,
    start: Incumbent,
    private readonly options: SearchOptions,
  ) {
    this.random = new Random(options.seed);
    this.climber = new Climber(evaluator, start, this.felt, () => this.report());
  }

  get best(): Incumbent {
    return this.climber.incumbent;
  }

  private report(): void {
    this.options.onProgress?.(this.stage, this.best, this.evaluator.spent);
  }

  private async inStage(stage: string, work: () => Promise<void>): Promise<void> {
    this.stage = stage;
    this.report();
    try {
      await work();
    } finally {
      await this.options.onStage?.(stage, this.best.point);
    }
  }

  private async pass(dimensions: Dimension[], survey: boolean): Promise<void> {
    if (this.best.loss < PERFECT_LOSS) return;
    await this.climber.sweep(this.random.shuffled(dimensions), survey);
    await this.climber.combine();
  }

  /** Judges each other structure only after its own parameters have been fitted. */
  private async explore(): Promise<void> {
    for (const { changes, own } of this.random.shuffled(departures(this.best))) {
      const home = this.best;
      const point = { ...home.point, ...changes };
      if (home.loss < PERFECT_LOSS || !home.problem.space.isLegal(point)) continue;
      this.evaluator.checkBudget();
      const { cases } = home.problem;
      const outcomes = await this.evaluator.run(point, cases);
      const results = new Map(cases.map((item, i) => [item, home.judge(item, outcomes[i])]));
      const scout = new Climber(this.evaluator, home.movedTo(point, results), this.felt, () => {});
      await scout.sweep(own, false);
      await scout.combine();
      const found = scout.incumbent;
      if (home.gainOf(found.loss - home.loss, home.priceOf(found.point)) > LEAST_GAIN) {
        this.climber.incumbent = found;
        this.report();
      }
    }
  }

  private async gains(work: () => Promise<void>): Promise<boolean> {
    const before = this.best.loss;
    await work();
    return this.best.loss < before * (1 - WORTHWHILE_ROUND);
  }

  async run(): Promise<void> {
    const { dimensions } = this.best.problem.space;
    await this.inStage('start', async () => {});
    for (const stage of STAGES) {
      // What probes read is doubted only once the guesses have had their turn.
      const open = dimensions.filter((one) => one.stage === stage && !one.isMeasured);
      if (open.length > 0) await this.inStage(stage, () => this.pass(open, stage === 'latency'));
    }
    await this.inStage('refinement', async () => {
      let isGaining = true;
      while (isGaining) {
        isGaining =
          (await this.gains(() => this.pass(dimensions, true))) ||
          (await this.gains(() => this.explore()));
      }
    });
  }
}

/** Searches for the point that matches the cases best. Equal seeds and budgets give equal fits. */
export async function search(problem: Problem, options: SearchOptions): Promise<Fit> {
  const evaluator = new Evaluator(problem, options);
  const starts = await Promise.all(
    problem.starts.map(async (point) =>
      Incumbent.at(problem, point, await evaluator.run(point, problem.cases)),
    ),
  );
  const start = starts.reduce((a, b) => (b.loss < a.loss ? b : a));
  const state = new Search(evaluator, start, options);
  evaluator.isLimited = true;
  let converged = true;
  try {
    await state.run();
  } catch (error) {
    if (!(error instanceof BudgetSpent)) throw error;
    converged = false;
  }
  const { spent } = evaluator;
  return { start: start.point, point: state.best.point, constrained: state.felt, spent, converged };
}
