import { alignPart } from './aligner.ts';
import { Climber } from './climber.ts';
import type { Context } from './context.ts';
import { Incumbent, type Prices } from './incumbent.ts';
import { borrowings, departures } from './moves.ts';
import { partsOf } from './parts.ts';
import type { Dimension, Point } from './problem.ts';

/** Mending one of two errors that cancelled raises the loss, but by no more than this. */
const TOLERATED_RISE = 1.05;
/** A round that removes less of the loss than this gains nothing worth another. */
const WORTHWHILE_ROUND = 0.02;
/** A mean error of about a thousandth, which leaves nothing to search for. */
export const PERFECT_LOSS = 3e-5;

const PRICES: Prices = { move: 0.004, contradiction: 0.04 };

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
    return evaluator.visit(Incumbent.at(this.point, problem, PRICES), {}, problem.cases);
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

  /** Fits each part of this stage to its own probes. */
  async align(stage: Dimension['stage']): Promise<void> {
    let incumbent = await this.judged();
    for (const part of partsOf(incumbent, stage)) {
      const point = await alignPart(this.context, part, stage, this.point);
      if (point === this.point) continue;
      const aligned = await this.context.evaluator.visit(incumbent, point, incumbent.problem.cases);
      if (aligned.loss > TOLERATED_RISE * incumbent.loss) continue;
      incumbent = aligned;
      this.adopt(aligned);
    }
  }

  /** Fits every parameter to all cases. A round that gains little is followed by a deeper one. */
  async refine(rivals: Point[] = []): Promise<Incumbent> {
    const { problem, random } = this.context;
    const { space, donors = [] } = problem;
    const climber = new Climber(this.context, await this.judged(), (next) => this.adopt(next));
    const climb = (depth: number) => () => climber.climb(random.shuffled(space.dimensions), depth);
    await climber.takePredicted(space.dimensions, 2);
    const rounds = [
      climb(2),
      () => this.explore(climber),
      () => this.borrow(climber, [...rivals, ...donors]),
      climb(3),
      climb(4),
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
