import type { ParameterValue } from '../vocabulary/run.ts';
import type { Context } from './context.ts';
import type { Incumbent } from './incumbent.ts';
import { beyond, type Departure, neighbours } from './moves.ts';
import type { Dimension, Point } from './problem.ts';
import { contenders, LEAST_GAIN, NEGLIGIBLE, Trial } from './race.ts';
import { Responses } from './responses.ts';
import { Surrogate } from './surrogate.ts';

/** Dimensions tried side by side. It is fixed, so that the result does not depend on the machine. */
const ABREAST = 8;
const FAILED_PROPOSALS = 6;
/** A structure that probes speak against is not worth tuning if it multiplies the loss by more. */
const HOPELESS_DEPARTURE = 1.3;

const settingsOf = (changes: Point): string[] =>
  Object.entries(changes).map((entry) => entry.join('='));

/** Steps downhill from one incumbent. A `depth` is the batches of cases that a survey runs. */
export class Climber {
  constructor(
    private readonly context: Context,
    public incumbent: Incumbent,
    private readonly onStep: (incumbent: Incumbent) => void = () => {},
  ) {}

  private isLegal(changes: Point): boolean {
    return this.incumbent.problem.space.isLegal({ ...this.incumbent.point, ...changes });
  }

  private moveTo(incumbent: Incumbent): void {
    this.incumbent = incumbent;
    this.onStep(incumbent);
  }

  private remember({ changes, shift, effect }: Trial): void {
    const [key, ...others] = Object.keys(changes);
    if (others.length > 0) return;
    this.context.responses.record(key, this.incumbent.point[key], changes[key], shift);
    if (effect >= NEGLIGIBLE) this.context.felt.add(key);
  }

  /** Takes some changes together, if they gain. */
  async attempt(changes: Point): Promise<boolean> {
    const { evaluator } = this.context;
    evaluator.checkBudget();
    if (!this.isLegal(changes)) return false;
    const trial = new Trial(evaluator, this.incumbent, changes);
    await trial.race();
    this.remember(trial);
    if (trial.gain <= LEAST_GAIN) return false;
    this.moveTo(this.incumbent.movedTo({ ...this.incumbent.point, ...changes }, trial.results));
    return true;
  }

  /** Samples one value, and ever further ones while nothing moves: capacities have long plateaus. */
  private async sample(
    dimension: Dimension,
    value: ParameterValue,
    depth: number,
  ): Promise<Trial[]> {
    const { evaluator, responses } = this.context;
    const { key, kind, plausible } = dimension;
    const from = this.incumbent.point[key];
    if (!this.isLegal({ [key]: value })) return [];
    const seen = responses.seen(key, from, value);
    const trial = new Trial(evaluator, this.incumbent, { [key]: value }, seen);
    await trial.sample(depth);
    const further = beyond(dimension, from, value);
    const isFlat = kind === 'ordered' && trial.effect < 3 * NEGLIGIBLE && trial.results.size > 0;
    if (!isFlat || further === undefined || plausible?.includes(further) === false) return [trial];
    return [trial, ...(await this.sample(dimension, further, depth))];
  }

  /** Learns how the cases answer to the neighbours in each dimension, and takes no step. */
  private async survey(dimensions: Dimension[], depth: number): Promise<void> {
    const { point, problem } = this.incumbent;
    const open = dimensions.filter(({ key }) => problem.space.applies(key, point));
    for (let first = 0; first < open.length; first += ABREAST) {
      this.context.evaluator.checkBudget();
      const samples = open
        .slice(first, first + ABREAST)
        .flatMap((one) =>
          neighbours(one, point[one.key]).map((value) => this.sample(one, value, depth)),
        );
      for (const trial of (await Promise.all(samples)).flat()) this.remember(trial);
    }
  }

  /** Tries proposals in turn until one gains. `blamed` holds the settings of those that failed. */
  private async takeOne(propose: () => Point[], blamed: Set<string>): Promise<Point | null> {
    for (let failures = 0; failures < FAILED_PROPOSALS; failures++) {
      // One that shares most of its changes with failed ones would fail too.
      const changes = propose().find((proposal) => {
        const all = settingsOf(proposal);
        return (
          2 * all.filter((one) => blamed.has(one)).length <= all.length && this.isLegal(proposal)
        );
      });
      if (!changes) break;
      if (await this.attempt(changes)) return changes;
      for (const setting of settingsOf(changes)) blamed.add(setting);
    }
    return null;
  }

  async climb(dimensions: Dimension[], depth: number): Promise<void> {
    await this.survey(dimensions, depth);
    await this.takePredicted(dimensions, depth);
  }

  /**
   * Takes the steps that remembered responses predict, the best first. A true cause mends more than
   * what could make up for it, and once it is mended, that no longer gains.
   */
  async takePredicted(dimensions: Dimension[], depth: number): Promise<void> {
    const surrogate = () => new Surrogate(this.incumbent, this.context.responses, dimensions);
    const [singles, joint] = [new Set<string>(), new Set<string>()];
    for (;;) {
      let combinations: Point[] | undefined;
      const taken =
        (await this.takeOne(() => surrogate().changes(), singles)) ??
        (await this.takeOne(() => (combinations ??= surrogate().combinations()), joint));
      if (!taken) return;
      await this.survey(
        dimensions.filter(({ key }) => key in taken),
        depth,
      );
    }
  }

  /** Judges a change of structure only after fitting the parameters that go with it. */
  async depart({ changes, own, isDoubted }: Departure): Promise<void> {
    const { evaluator } = this.context;
    evaluator.checkBudget();
    if (!this.isLegal(changes)) return;
    const home = this.incumbent;
    const away = await evaluator.visit(home, changes, contenders(home, changes));
    if (isDoubted && away.loss > HOPELESS_DEPARTURE * home.loss) return;
    const scout = new Climber({ ...this.context, responses: new Responses() }, away);
    await scout.climb(own, 2);
    const found = scout.incumbent;
    const change = found.loss - home.loss + home.doubtOf(found.results);
    if (home.gainOf(change, home.priceOf(found.point)) > LEAST_GAIN) this.moveTo(found);
  }
}
