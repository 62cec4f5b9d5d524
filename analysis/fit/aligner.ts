import { Climber } from './climber.ts';
import type { Context } from './context.ts';
import { type Aim, Incumbent } from './incumbent.ts';
import { borrowings, departures } from './moves.ts';
import type { Part } from './parts.ts';
import { type Dimension, type Point, STAGES } from './problem.ts';

/** A part's few probes hold quirks too, so a value has to explain a good share of what is left. */
const OWN_PROBES: Aim = {
  weights: { probe: 1, program: 1 },
  prices: { move: 0.03, contradiction: 0.1 },
};
const MOST_ROUNDS = 3;
const WORTHWHILE_ROUND = 0.05;
/** A mean error of about half a percent: what a part's neighbours can account for. */
const SETTLED_LOSS = 0.004;

/** Fits one part of a core to its own probes. */
export class Aligner {
  private constructor(
    private readonly context: Context,
    private readonly climber: Climber,
    /** Those of this stage and the ones before. */
    private readonly dimensions: Dimension[],
  ) {}

  /** Returns the point with the part's parameters fitted, as far as this stage opens them. */
  static async align(
    context: Context,
    { dimensions, cases }: Part,
    stage: Dimension['stage'],
    point: Point,
  ): Promise<Point> {
    const { evaluator, felt } = context;
    const problem = { ...context.problem, cases };
    const unjudged = new Incumbent({ ...OWN_PROBES, problem, start: point }, point);
    const climber = new Climber(evaluator, await evaluator.visit(unjudged, {}, cases), felt);
    const isOpen = (one: Dimension) => STAGES.indexOf(one.stage) <= STAGES.indexOf(stage);
    const aligner = new Aligner(context, climber, dimensions.filter(isOpen));
    if (stage === 'structure') await aligner.chooseKinds(dimensions);
    else await aligner.settle(stage === 'latency');
    if (stage === 'parallelism') await aligner.restructure();
    return climber.incumbent.point;
  }

  private get isSettled(): boolean {
    return this.climber.incumbent.loss < SETTLED_LOSS;
  }

  /** Tries each other kind of predictor, scheduler or recovery, with its own parameters fitted. */
  private async chooseKinds(dimensions: Dimension[]): Promise<void> {
    const { climber } = this;
    const { space, donors = [] } = this.context.problem;
    const own = { ...space, dimensions };
    for (const changes of borrowings(own, donors, climber.incumbent.point)) {
      if (!this.isSettled) await climber.attempt(changes);
    }
    for (const departure of departures(own, climber.incumbent.point)) {
      if (departure.isOfKind && !this.isSettled) await climber.depart(departure);
    }
  }

  /** What a stage has just opened goes first, so that older values do not make up for it. */
  private async settle(isLatencyFirst = false): Promise<void> {
    const { climber, dimensions } = this;
    await climber.sweep(
      dimensions.filter(({ isOverhead }) => isOverhead),
      false,
    );
    const shuffled = this.context.random.shuffled(dimensions);
    const latencies = shuffled.filter(({ kind }) => kind === 'linear');
    const others = shuffled.filter(({ kind }) => kind !== 'linear');
    for (let round = 0; round < MOST_ROUNDS; round++) {
      const before = climber.incumbent.loss;
      for (const group of isLatencyFirst ? [latencies, others] : [others, latencies]) {
        if (this.isSettled) return;
        await climber.sweep(group, true);
        await climber.combine(dimensions);
      }
      if (climber.incumbent.loss > before * (1 - WORTHWHILE_ROUND)) return;
    }
  }

  /** Tries the structures that pay only once their own parameters are fitted. */
  private async restructure(): Promise<void> {
    const { climber, dimensions } = this;
    const { problem } = this.context;
    const before = climber.incumbent;
    for (const departure of departures({ ...problem.space, dimensions }, before.point)) {
      if (this.isSettled) return;
      await climber.depart(departure);
    }
    if (climber.incumbent !== before) await this.settle();
  }
}
