import type { Random } from '../vocabulary/random.ts';
import { Climber } from './climber.ts';
import type { Evaluator } from './evaluator.ts';
import { Incumbent, type Objective } from './incumbent.ts';
import { borrowings, type Departure, departures } from './moves.ts';
import type { Dimension, Point, Problem } from './problem.ts';

/** A round that removes less of the loss than this gains nothing worth another. */
const WORTHWHILE_ROUND = 0.02;
/** A mean error of about a thousandth, which leaves nothing to search for. */
export const PERFECT_LOSS = 3e-5;

type Aim = Pick<Objective, 'weights' | 'prices'>;

/**
 * The stages lean on the probes, which show one mechanism at a time, so that errors cannot cancel.
 * The programs keep a voice, or the model would be bent to a real core's quirks.
 */
const PROBES_FIRST: Aim = {
  weights: { probe: 1, program: 0.4 },
  prices: { move: 0.004, contradiction: 0.03 },
};
const PROGRAMS_FIRST: Aim = {
  weights: { probe: 0.4, program: 1 },
  prices: { move: 0.004, contradiction: 0.03 },
};

/** What the descents of one search share. */
export interface Context {
  problem: Problem;
  evaluator: Evaluator;
  random: Random;
  /** The keys whose change was seen to move some time. */
  felt: Set<string>;
}

/** One way down from one start. */
export class Descent {
  point: Point;
  private aligner: Climber | undefined;

  constructor(
    private readonly context: Context,
    private readonly start: Point,
    private readonly onStep: (incumbent: Incumbent) => void = () => {},
  ) {
    this.point = start;
  }

  /** The present point, with its loss under an aim. */
  judged(aim = PROGRAMS_FIRST): Promise<Incumbent> {
    const { problem, evaluator } = this.context;
    const objective = { ...aim, problem, start: this.start };
    return evaluator.visit(new Incumbent(objective, this.point), {}, problem.cases);
  }

  private async climberOn(aim: Aim): Promise<Climber> {
    const { evaluator, felt } = this.context;
    const incumbent = await this.judged(aim);
    const onStep = (next: Incumbent) => {
      this.point = next.point;
      this.onStep(next);
    };
    onStep(incumbent);
    return new Climber(evaluator, incumbent, felt, onStep);
  }

  private async borrow(climber: Climber, donors: Point[]): Promise<void> {
    const { space } = this.context.problem;
    for (const changes of borrowings(space, donors, this.point)) await climber.attempt(changes);
  }

  private async explore(
    climber: Climber,
    isWanted: (departure: Departure) => boolean,
  ): Promise<void> {
    const { problem, random } = this.context;
    const wanted = departures(problem.space, this.point).filter(isWanted);
    for (const departure of random.shuffled(wanted)) await climber.depart(departure);
  }

  private async pass(climber: Climber, swept: Dimension[], all: Dimension[], survey = false) {
    await climber.sweep(this.context.random.shuffled(swept), survey);
    await climber.combine(all);
  }

  /** Settles first what probes misjudge most easily: which kind each part is of. */
  async chooseParts(): Promise<void> {
    const climber = await this.climberOn(PROGRAMS_FIRST);
    await this.borrow(climber, this.context.problem.donors ?? []);
    await this.explore(climber, ({ isOfKind }) => isOfKind);
  }

  /** Fits the parameters of one stage, within what `measure` read. */
  async align(stage: Dimension['stage']): Promise<void> {
    const { space } = this.context.problem;
    this.aligner ??= await this.climberOn(PROBES_FIRST);
    const open = space.dimensions
      .map((dimension) => ({ ...dimension, values: dimension.plausible ?? dimension.values }))
      .filter(({ values }) => values.length > 1);
    const own = open.filter((dimension) => dimension.stage === stage);
    await this.pass(this.aligner, own, open);
  }

  /** Fits every parameter to all cases, by three kinds of round in turn until none gains. */
  async refine(rivals: Point[] = []): Promise<Incumbent> {
    const { space, donors = [] } = this.context.problem;
    const { dimensions } = space;
    const climber = await this.climberOn(PROGRAMS_FIRST);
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
      () => this.pass(climber, dimensions, dimensions, true),
      () => this.explore(climber, () => true),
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
