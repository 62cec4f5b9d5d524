import { mean } from '../compare/statistics.ts';
import type { Evaluator } from './evaluator.ts';
import type { Incumbent, Result } from './incumbent.ts';
import type { Case, Point } from './problem.ts';
import type { Shift } from './responses.ts';
import { stakeOf } from './stakes.ts';

/** A change in a residual that no model's user would notice. */
export const NEGLIGIBLE = 0.001;
/** A gain below this is not worth a step. */
export const LEAST_GAIN = 0.001;
/** In cases of average cost. */
const FIRST_BATCH = 1.5;
/** A race ends when it is worse by this many standard deviations of a coin toss. */
const CONFIDENCE = 0.5;
/** What a case counts for where the same change was seen to move it, and where it was seen not to. */
const KNOWN = { felt: 0.5, unfelt: 0.05 };

/** What became of some changes to the incumbent, on the cases that have been run. */
export class Trial {
  readonly results = new Map<Case, Result>();
  readonly shift: Shift = new Map();
  /** The largest change in a residual. */
  effect = 0;
  private lossChange = 0;
  private squares = 0;
  private cost = 0;
  private readonly waiting: Case[];
  private readonly firstBatch: number;

  /** `seen` is what is remembered of the same changes. */
  constructor(
    private readonly evaluator: Evaluator,
    private readonly incumbent: Incumbent,
    readonly changes: Point,
    seen: Shift = new Map(),
  ) {
    this.waiting = contenders(incumbent, changes, seen);
    this.firstBatch = FIRST_BATCH * mean(incumbent.problem.cases.map(({ cost }) => cost));
  }

  /** Minus infinity unless every case that it can affect has been run. */
  get gain(): number {
    const { incumbent } = this;
    if (this.waiting.length > 0) return -Infinity;
    const change = this.lossChange + incumbent.doubtOf(this.results);
    return incumbent.gainOf(change, incumbent.priceOf(this.changes));
  }

  private get isHarmful(): boolean {
    return this.lossChange > CONFIDENCE * Math.sqrt(this.squares);
  }

  /** Runs about as much as has been run so far. */
  private async runBatch(): Promise<void> {
    const { incumbent } = this;
    const batch: Case[] = [];
    const limit = this.cost + Math.max(this.firstBatch, this.cost);
    while (
      this.waiting.length > 0 &&
      (batch.length === 0 || this.cost + this.waiting[0].cost / 2 <= limit)
    ) {
      this.cost += this.waiting[0].cost;
      batch.push(...this.waiting.splice(0, 1));
    }
    const outcomes = await this.evaluator.run({ ...incumbent.point, ...this.changes }, batch);
    batch.forEach((item, index) => {
      const [before, after] = [incumbent.resultOf(item), incumbent.judge(item, outcomes[index])];
      const amounts = after.residuals.map((residual, i) => residual - before.residuals[i]);
      this.results.set(item, after);
      this.shift.set(item, amounts);
      this.effect = Math.max(this.effect, ...amounts.map(Math.abs));
      this.lossChange += after.loss - before.loss;
      this.squares += (after.loss - before.loss) ** 2;
    });
  }

  /** Runs a few batches, only to learn the response. */
  async sample(batches: number): Promise<void> {
    for (let done = 0; done < batches && this.waiting.length > 0; done++) {
      if (done >= batches - 1 && this.isHarmful) return;
      await this.runBatch();
    }
  }

  /** Runs ever larger batches, and gives up as soon as they show harm or too little gain. */
  async race(): Promise<void> {
    const { incumbent } = this;
    const price = incumbent.priceOf(this.changes);
    for (let done = 0; this.waiting.length > 0; done++) {
      // At best, the rest gain as much each as these did.
      const hope = this.lossChange * (1 + this.waiting.length / this.results.size);
      if (done >= 2 && this.isHarmful) return;
      if (done >= 3 && incumbent.gainOf(hope, price) <= LEAST_GAIN) return;
      await this.runBatch();
    }
  }
}

/** The cases that the changes can affect, those with most to tell for their cost first. */
export function contenders(incumbent: Incumbent, changes: Point, seen: Shift = new Map()): Case[] {
  const { cases } = incumbent.problem;
  const typicalLoss = incumbent.loss / cases.length;
  return cases
    .map((item) => {
      const { outcome, loss } = incumbent.resultOf(item);
      const stakes = Object.entries(changes).map(([key, value]) =>
        stakeOf(key, value > incumbent.point[key], item, outcome),
      );
      const stake = Math.max(...stakes);
      const isFelt = seen.get(item)?.some((amount) => Math.abs(amount) >= NEGLIGIBLE);
      const novelty = isFelt === undefined ? 1 : KNOWN[isFelt ? 'felt' : 'unfelt'];
      const promise = novelty * (loss + typicalLoss) * Math.sqrt(stake / item.cost);
      return { item, stake, promise };
    })
    .filter(({ stake }) => stake > 0)
    .sort((a, b) => b.promise - a.promise)
    .map(({ item }) => item);
}
