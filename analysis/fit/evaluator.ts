import type { Incumbent } from './incumbent.ts';
import type { Case, Outcome, Point, Problem } from './problem.ts';

/** Thrown through the search when it may simulate no more. */
export class BudgetSpent extends Error {}

export interface Spending {
  /** Runs of one program on one point. */
  evaluations: number;
  instructions: number;
}

export interface Budget {
  /** The search ends at the first step that begins beyond this, so that it can be repeated. */
  maxEvaluations?: number;
  /** Ends it at once. */
  isOutOfTime?(): boolean;
}

/** Runs each program on each distinct point once, for as long as the budget lasts. */
export class Evaluator {
  readonly spent: Spending = { evaluations: 0, instructions: 0 };
  /** Off until there is a starting point, which every search needs. */
  isLimited = false;
  private readonly outcomes = new Map<string, Map<Case, Promise<Outcome | null>>>();

  constructor(
    private readonly problem: Problem,
    private readonly budget: Budget,
  ) {}

  /** Call between steps, when nothing is running. */
  checkBudget(): void {
    if (this.spent.evaluations >= (this.budget.maxEvaluations ?? Infinity)) throw new BudgetSpent();
  }

  /** The incumbent with some changes, whether or not they gain. Only these cases can differ. */
  async visit(incumbent: Incumbent, changes: Point, cases: Case[]): Promise<Incumbent> {
    const point = { ...incumbent.point, ...changes };
    const outcomes = await this.run(point, cases);
    return incumbent.movedTo(
      point,
      new Map(cases.map((item, i) => [item, incumbent.judge(item, outcomes[i])])),
    );
  }

  async run(point: Point, cases: Case[]): Promise<(Outcome | null)[]> {
    const { space, simulate } = this.problem;
    const name = Object.keys(point)
      .map((key) => (space.applies(key, point) ? point[key] : ''))
      .join();
    const known = this.outcomes.get(name) ?? new Map<Case, Promise<Outcome | null>>();
    this.outcomes.set(name, known);
    if (this.isLimited && this.budget.isOutOfTime?.()) throw new BudgetSpent();
    return Promise.all(
      cases.map((item) => {
        let outcome = known.get(item);
        if (!outcome) {
          outcome = simulate(point, item);
          known.set(item, outcome);
          this.spent.evaluations++;
          this.spent.instructions += item.cost;
        }
        return outcome;
      }),
    );
  }
}
