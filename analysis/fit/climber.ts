import type { ParameterValue } from '../vocabulary/run.ts';
import type { Evaluator } from './evaluator.ts';
import type { Incumbent } from './incumbent.ts';
import { beyond, type Departure, neighbours } from './moves.ts';
import type { Dimension, Point } from './problem.ts';
import { contenders, LEAST_GAIN, NEGLIGIBLE, race, type Trial } from './race.ts';
import { Responses } from './responses.ts';

/** Dimensions tried side by side. It is fixed, so that the result does not depend on the machine. */
const ABREAST = 4;
const FAILED_PROPOSALS = 8;
/** A structure that probes speak against is not worth tuning if it multiplies the loss by more. */
const HOPELESS_DEPARTURE = 1.3;

/** Steps downhill from one incumbent. */
export class Climber {
  private readonly responses = new Responses();

  constructor(
    private readonly evaluator: Evaluator,
    public incumbent: Incumbent,
    /** The keys whose change was seen to move some time. */
    private readonly felt: Set<string>,
    private readonly onStep: (incumbent: Incumbent) => void = () => {},
  ) {}

  private isLegal(changes: Point): boolean {
    return this.incumbent.problem.space.isLegal({ ...this.incumbent.point, ...changes });
  }

  private async try(changes: Point, survey = false): Promise<Trial | null> {
    return this.isLegal(changes) ? race(this.evaluator, this.incumbent, changes, survey) : null;
  }

  private moveTo(incumbent: Incumbent): void {
    this.incumbent = incumbent;
    this.onStep(incumbent);
  }

  private take(trial: Trial | null): boolean {
    if (!trial || trial.gain <= LEAST_GAIN) return false;

    this.moveTo(
      this.incumbent.movedTo({ ...this.incumbent.point, ...trial.changes }, trial.results),
    );
    return true;
  }

  /** Takes several changes together, if they gain. */
  async attempt(changes: Point): Promise<boolean> {
    this.evaluator.checkBudget();
    return this.take(await this.try(changes));
  }

  /** Tries one value, and ever further ones while nothing moves: capacities have long plateaus. */
  private async tryValue(
    dimension: Dimension,
    value: ParameterValue,
    survey: boolean,
  ): Promise<Trial | null> {
    const { key, kind, plausible } = dimension;
    const trial = await this.try({ [key]: value }, survey);
    if (!trial) return null;
    this.responses.record(this.incumbent, dimension, trial);
    if (trial.effect >= NEGLIGIBLE) this.felt.add(key);
    const from = this.incumbent.point[key];
    const further = beyond(dimension, from, value);
    const isFlat = kind === 'ordered' && trial.effect < 3 * NEGLIGIBLE && trial.results.size > 0;
    if (!isFlat || further === undefined || plausible?.includes(further) === false) return trial;
    return this.tryValue(dimension, further, survey);
  }

  private async bestNeighbour(dimension: Dimension, survey: boolean): Promise<Trial | null> {
    this.responses.forget(dimension);
    const values = neighbours(dimension, this.incumbent.point[dimension.key]);
    const trials = await Promise.all(
      values.map((value) => this.tryValue(dimension, value, survey)),
    );
    return trials.reduce((a, b) => (b && (!a || b.gain > a.gain) ? b : a), null);
  }

  /** Goes on after a step that gained: by its slope where it has one, or else to the next value. */
  private async follow(dimension: Dimension, from: ParameterValue): Promise<void> {
    const { key, kind } = dimension;
    const here = this.incumbent.point[key];
    const next =
      kind === 'linear'
        ? this.responses.propose(this.incumbent, [dimension])[0]?.[key]
        : beyond(dimension, from, here);
    if (next === undefined || !this.take(await this.tryValue(dimension, next, false))) return;
    await this.follow(dimension, here);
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
  async combine(dimensions: Dimension[]): Promise<void> {
    const blamed = new Set<string>();
    const settings = (changes: Point) => Object.entries(changes).map((entry) => entry.join('='));
    let proposals = this.responses.propose(this.incumbent, dimensions);
    for (let failures = 0; failures < FAILED_PROPOSALS; ) {
      // One that shares most of its changes with failed ones would fail too.
      const changes = proposals.find((proposal) => {
        const all = settings(proposal);
        return 2 * all.filter((setting) => blamed.has(setting)).length <= all.length;
      });
      if (!changes) return;
      if (await this.attempt(changes)) {
        proposals = this.responses.propose(this.incumbent, dimensions);
      } else {
        for (const setting of settings(changes)) blamed.add(setting);
        failures++;
      }
    }
  }

  /** Judges a change of structure only after fitting the parameters that go with it. */
  async depart({ changes, own, isDoubted }: Departure): Promise<void> {
    this.evaluator.checkBudget();
    if (!this.isLegal(changes)) return;
    const home = this.incumbent;
    const away = await this.evaluator.visit(home, changes, contenders(home, changes));
    if (isDoubted && away.loss > HOPELESS_DEPARTURE * home.loss) return;
    const scout = new Climber(this.evaluator, away, this.felt);
    await scout.sweep(own, false);
    await scout.combine(own);
    if (scout.incumbent !== away) await scout.sweep(own, false);
    const found = scout.incumbent;
    const change = found.loss - home.loss + home.doubtOf(found.results);
    if (home.gainOf(change, home.priceOf(found.point)) > LEAST_GAIN) this.moveTo(found);
  }
}
