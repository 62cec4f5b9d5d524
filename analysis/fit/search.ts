import { Random } from '../vocabulary/random.ts';
import { Climber } from './climber.ts';
import { type Budget, BudgetSpent, Evaluator, type Spending } from './evaluator.ts';
import { Incumbent, type Objective } from './incumbent.ts';
import { borrowings, departures } from './moves.ts';
import { type Dimension, type Point, type Problem, STAGES } from './problem.ts';

/** A round that removes less of the loss than this is the last of its kind. */
const WORTHWHILE_ROUND = 0.02;
/** A mean error of about a thousandth, which leaves nothing to search for. */
const PERFECT_LOSS = 3e-5;

/** A probe shows one mechanism at a time, so there errors cannot cancel as they do in programs. */
const ON_PROBES = {
  weights: { probe: 1, program: 0 },
  prices: { move: 0.002, contradiction: 0.03 },
};
const ON_ALL = {
  weights: { probe: 0.5, program: 1 },
  prices: { move: 0.004, contradiction: 0.03 },
};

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
  readonly felt = new Set<string>();
  point: Point;
  private stage = 'start';
  private readonly random: Random;

  constructor(
    private readonly problem: Problem,
    private readonly start: Point,
    private readonly evaluator: Evaluator,
    private readonly options: SearchOptions,
  ) {
    this.random = new Random(options.seed);
    this.point = start;
  }

  private async climberOn(aim: Pick<Objective, 'weights' | 'prices'>): Promise<Climber> {
    const cases = this.problem.cases.filter(({ role }) => aim.weights[role] > 0);
    const objective = { ...aim, problem: { ...this.problem, cases }, start: this.start };
    const incumbent = await this.evaluator.visit(new Incumbent(objective, this.point), {}, cases);
    const onStep = (best: Incumbent) => {
      this.point = best.point;
      this.options.onProgress?.(this.stage, best, this.evaluator.spent);
    };
    onStep(incumbent);
    return new Climber(this.evaluator, incumbent, this.felt, onStep);
  }

  private async inStage(stage: string, work: () => Promise<void>): Promise<void> {
    this.stage = stage;
    try {
      await work();
    } finally {
      await this.options.onStage?.(stage, this.point);
    }
  }

  private async pass(climber: Climber, dimensions: Dimension[], survey: boolean): Promise<void> {
    await climber.sweep(this.random.shuffled(dimensions), survey);
    await climber.combine(dimensions);
  }

  private async borrow(climber: Climber): Promise<void> {
    for (const changes of borrowings(this.problem, this.point)) await climber.attempt(changes);
  }

  private async explore(climber: Climber): Promise<void> {
    for (const departure of this.random.shuffled(departures(this.problem.space, this.point))) {
      await climber.depart(departure);
    }
  }

  /** Goes through the stages, within what the probes read. */
  private async align(): Promise<void> {
    const hasProbes = this.problem.cases.some(({ role }) => role === 'probe');
    const climber = await this.climberOn(hasProbes ? ON_PROBES : ON_ALL);
    const open = this.problem.space.dimensions
      .map((dimension) => ({ ...dimension, values: dimension.plausible ?? dimension.values }))
      .filter(({ values }) => values.length > 1);
    for (const stage of STAGES) {
      const own = open.filter((dimension) => dimension.stage === stage);
      if (own.length === 0) continue;
      await this.inStage(stage, async () => {
        if (stage === 'structure') await this.borrow(climber);
        await climber.sweep(this.random.shuffled(own), false);
        await climber.combine(open);
      });
    }
  }

  /** Takes three kinds of round in turn, until none of them gains. */
  private async refine(): Promise<void> {
    const { dimensions } = this.problem.space;
    const climber = await this.climberOn(ON_ALL);
    const rounds = [
      () => this.borrow(climber).then(() => this.pass(climber, dimensions, false)),
      () => this.explore(climber),
      () => this.pass(climber, dimensions, true),
    ];
    for (let turn = 0, idle = 0; idle < rounds.length; turn++) {
      const before = climber.incumbent.loss;
      if (before < PERFECT_LOSS) return;
      await rounds[turn % rounds.length]();
      idle = climber.incumbent.loss < before * (1 - WORTHWHILE_ROUND) ? 0 : idle + 1;
    }
  }

  async run(): Promise<void> {
    await this.inStage('start', async () => {});
    await this.align();
    await this.inStage('refinement', () => this.refine());
  }
}

async function bestStart(problem: Problem, evaluator: Evaluator): Promise<Point> {
  const starts = await Promise.all(
    problem.starts.map((start) =>
      evaluator.visit(new Incumbent({ ...ON_ALL, problem, start }, start), {}, problem.cases),
    ),
  );
  return starts.reduce((a, b) => (b.loss < a.loss ? b : a)).point;
}

/** Searches for the point that matches the cases best. Equal seeds and budgets give equal fits. */
export async function search(problem: Problem, options: SearchOptions): Promise<Fit> {
  const evaluator = new Evaluator(problem, options);
  const state = new Search(problem, await bestStart(problem, evaluator), evaluator, options);
  evaluator.isLimited = true;
  let converged = true;
  try {
    await state.run();
  } catch (error) {
    if (!(error instanceof BudgetSpent)) throw error;
    converged = false;
  }
  return { point: state.point, constrained: state.felt, spent: evaluator.spent, converged };
}
