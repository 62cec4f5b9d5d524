import type { ParameterValue } from '../vocabulary/run.ts';
import type { Evaluator } from './evaluator.ts';
import type { Incumbent } from './incumbent.ts';
import { beyond, neighbours } from './moves.ts';
import type { Dimension, Point } from './problem.ts';
import { LEAST_GAIN, NEGLIGIBLE, race, type Trial } from './race.ts';
import { Responses } from './responses.ts';

/** Dimensions tried side by side. It is fixed, so that the result does not depend on the machine. */
const ABREAST = 3;
const FAILED_PROPOSALS = 6;

/** Steps downhill from one incumbent. */
export class Climber {
  private readonly responses = new Responses();

  constructor(
    private readonly evaluator: Evaluator,
    public incumbent: Incumbent,
    /** The keys whose change was seen to move some time. */
    private readonly felt: Set<string>,
    private readonly onStep: (incumbent: Incumbent) => void,
  ) {}

  private async try(changes: Point, survey: boolean): Promise<Trial | null> {
    const { incumbent } = this;
    if (!incumbent.problem.space.isLegal({ ...incumbent.point, ...changes })) return null;
    return race(this.evaluator, incumbent, changes, survey);
  }

  private take(trial: Trial | null): boolean {
    if (!trial || trial.gain <= LEAST_GAIN) return false;
    const point = { ...this.incumbent.point, ...trial.changes };
    this.incumbent = this.incumbent.movedTo(point, trial.results);
    this.onStep(this.incumbent);
    return true;
  }

  /**
   * Tries one value, and ever further ones while nothing moves or the gain is too small to pay:
   * capacities have long plateaus, and a cycle is a small step in a long latency.
   */
  private async tryValue(
    dimension: Dimension,
    value: ParameterValue,
    survey: boolean,
  ): Promise<Trial | null> {
    const { key } = dimension;
    const trial = await this.try({ [key]: value }, survey);
    if (!trial) return null;
    this.responses.record(this.incumbent, dimension, trial);
    if (trial.effect >= NEGLIGIBLE) this.felt.add(key);
    const isFlat = trial.effect < 3 * NEGLIGIBLE && trial.results.size > 0 && !dimension.isMeasured;
    const isSlope = dimension.kind === 'linear' && trial.isComplete && trial.lossChange < 0;
    const further = beyond(dimension, this.incumbent.point[key], value);
    if (!(isFlat || isSlope) || trial.gain > LEAST_GAIN || further === undefined) return trial;
    return this.tryValue(dimension, further, survey);
  }

  private async bestNeighbour(dimension: Dimension, survey: boolean): Promise<Trial | null> {
    const values = neighbours(dimension, this.incumbent.point[dimension.key]);
    const trials = await Promise.all(
      values.map((value) => this.tryValue(dimension, value, survey)),
    );
    return trials.reduce((a, b) => (b && (!a || b.gain > a.gain) ? b : a), null);
  }

  /** Goes on in the direction of a step that gained, in growing strides. */
  private async follow(dimension: Dimension, from: ParameterValue): Promise<void> {
    for (;;) {
      const next = beyond(dimension, from, this.incumbent.point[dimension.key]);
      if (next === undefined || !this.take(await this.tryValue(dimension, next, false))) return;
    }
  }

  /** Tries the neighbours in each dimension, and takes those that gain. */
  async sweep(dimensions: Dimension[], survey: boolean): Promise<void> {
    const { space } = this.incumbent.problem;
    const applies = ({ key }: Dimension) => space.applies(key, this.incumbent.point);
    for (let first = 0; first < dimensions.length; first += ABREAST) {
      this.evaluator.checkBudget();
      const base = this.incumbent;
      const group = dimensions.slice(first, first + ABREAST).filter(applies);
      const trials = await Promise.all(group.map((one) => this.bestNeighbour(one, survey)));
      const winners = group
        .flatMap((dimension, index) => {
          const trial = trials[index];
          return trial && trial.gain > LEAST_GAIN ? [{ dimension, trial }] : [];
        })
        .sort((a, b) => b.trial.gain - a.trial.gain);
      for (const { dimension, trial } of winners) {
        const { key } = dimension;
        const isStale = this.incumbent !== base;
        const current = isStale
          ? await this.tryValue(dimension, trial.changes[key], survey)
          : trial;
        if (this.take(current)) await this.follow(dimension, base.point[key]);
      }
    }
  }

  /** Takes the steps in several parameters that the recorded responses predict, while they hold. */
  async combine(): Promise<void> {
    const blamed = new Set<string>();
    const settings = (changes: Point) => Object.entries(changes).map((entry) => entry.join('='));
    let proposals = this.responses.propose(this.incumbent);
    for (let failures = 0; failures < FAILED_PROPOSALS; ) {
      // One that shares most of its changes with failed ones would fail too.
      const changes = proposals.find((proposal) => {
        const all = settings(proposal);
        return 2 * all.filter((setting) => blamed.has(setting)).length <= all.length;
      });
      if (!changes) return;
      this.evaluator.checkBudget();
      if (this.take(await this.try(changes, false))) {
        proposals = this.responses.propose(this.incumbent);
      } else {
        for (const setting of settings(changes)) blamed.add(setting);
        failures++;
      }
    }
  }
}
