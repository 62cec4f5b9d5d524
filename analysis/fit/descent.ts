import { Aligner } from './aligner.ts';
import { Climber } from './climber.ts';
import type { Context } from './context.ts';
import { type Aim, Incumbent } from './incumbent.ts';
import { borrowings, departures } from './moves.ts';
import { partsOf } from './parts.ts';
import type { Dimension, Point } from './problem.ts';

/** Mending one of two errors that cancelled raises the loss, but by no more than this. */
const TOLERATED_RISE = 1.05;
/** A round that removes less of the loss than this gains nothing worth another. */
const WORTHWHILE_ROUND = 0.02;
/** A mean error of about a thousandth, which leaves nothing to search for. */
export const PERFECT_LOSS = 3e-5;

/** With less weight on the probes, a fit gives up true values for the scatter of its programs. */
const ALL_CASES: Aim = {
  weights: { probe: 1, program: 1 },
  prices: { move: 0.004, contradiction: 0.04 },
};

/** One way down from one start. */
export class Descent {
  constructor(
    private readonly context: Context,
    private point: Point,
    private readonly onStep: (incumbent: Incumbent) => void = () => {},
  ) {}

  /** The present point with its loss, from which later moves have a price. */
  judged(): Promise<Incumbent> {
    const { problem, evaluator } = this.context;
    const objective = { ...ALL_CASES, problem, start: this.point };
    return evaluator.visit(new Incumbent(objective, this.point), {}, problem.cases);
  }

  private adopt(incumbent: Incumbent): void {
    this.point = incumbent.point;
    this.onStep(incumbent);
  }

  private async borrow(climber: Climber, donors: Point[]): Promise<void> {
    const { space } = this.context.problem;
    for (const changes of borrowings(space, donors, this.point)) await climber.attempt(changes);
  }

  private async explore(climber: Climber): Promise<void> {
    const { problem, random } = this.context;
    for (const departure of random.shuffled(departures(problem.space, this.point))) {
      await climber.depart(departure);
    }
  }

  /** A part fits better once its neighbours do. */
  private async realign(climber: Climber): Promise<void> {
    for (const part of partsOf(climber.incumbent, 'parallelism')) {
      const point = await Aligner.align(this.context, part, 'parallelism', this.point);
      const changes = Object.entries(point).filter(([key, value]) => value !== this.point[key]);
      if (changes.length > 0) await climber.attempt(Object.fromEntries(changes));
    }
  }

  private async pass(climber: Climber, swept: Dimension[], all: Dimension[], survey = false) {
    await climber.sweep(this.context.random.shuffled(swept), survey);
    await climber.combine(all);
  }

  /** Fits each part that has parameters of this stage to its own probes. */
  async align(stage: Dimension['stage']): Promise<void> {
    let incumbent = await this.judged();
    for (const part of partsOf(incumbent, stage)) {
      if (!part.dimensions.some((dimension) => dimension.stage === stage)) continue;
      const point = await Aligner.align(this.context, part, stage, this.point);
      if (point === this.point) continue;
      const aligned = await this.context.evaluator.visit(incumbent, point, incumbent.problem.cases);
      if (aligned.loss > TOLERATED_RISE * incumbent.loss) continue;
      incumbent = aligned;
      this.adopt(aligned);
    }
  }

  /** Fits every parameter to all cases, by four kinds of round in turn until none gains. */
  async refine(rivals: Point[] = []): Promise<Incumbent> {
    const { problem, evaluator, felt } = this.context;
    const { space, donors = [] } = problem;
    const { dimensions } = space;
    const climber = new Climber(evaluator, await this.judged(), felt, (next) => this.adopt(next));
    const rounds = [
      async () => {
        await this.borrow(climber, [...rivals, ...donors]);
        // Latencies move programs most, and the other parameters are judged better after them.
        await this.pass(
          climber,
          dimensions.filter(({ kind }) => kind === 'linear'),
          dimensions,
        );
        await this.pass(
          climber,
          dimensions.filter(({ kind }) => kind !== 'linear'),
          dimensions,
        );
      },
      () => this.realign(climber),
      () => this.pass(climber, dimensions, dimensions, true),
      () => this.explore(climber),
    ];
    for (let turn = 0, idle = 0; idle < rounds.length; turn++) {
      const before = climber.incumbent.loss;
      if (before < PERFECT_LOSS) break;
      await rounds[turn % rounds.length]();
      idle = climber.incumbent.loss < before * (1 - WORTHWHILE_ROUND) ? 0 : idle + 1;
    }
    return climber.incumbent;
  }
}
