import { Climber } from './climber.ts';
import type { Context } from './context.ts';
import { Incumbent, type Prices } from './incumbent.ts';
import { borrowings, departures } from './moves.ts';
import type { Part } from './parts.ts';
import type { Dimension, Point } from './problem.ts';

/** A part's few probes hold quirks too, so a value has to explain a good share of what is left. */
const PRICES: Prices = { move: 0.01, contradiction: 0.06 };
const MOST_ROUNDS = 3;
const WORTHWHILE_ROUND = 0.1;
/** A mean error of about a thousandth: what a part's neighbours can account for. */
const SETTLED_LOSS = 0.003;
const DEPTH = 2;

/** Returns the point with one part of the core fitted to that part's own cases. */
export async function alignPart(
  context: Context,
  { dimensions, cases }: Part,
  stage: Dimension['stage'],
  point: Point,
): Promise<Point> {
  const problem = { ...context.problem, cases };
  const space = { ...problem.space, dimensions };
  const unjudged = Incumbent.at(point, problem, PRICES);
  const climber = new Climber(context, await context.evaluator.visit(unjudged, {}, cases));
  const isSettled = () => climber.incumbent.loss < SETTLED_LOSS;
  const depart = async (isOfKind: boolean) => {
    for (const departure of departures(space, climber.incumbent.point)) {
      if (departure.isOfKind === isOfKind && !isSettled()) await climber.depart(departure);
    }
  };
  if (stage === 'structure') {
    for (const changes of borrowings(space, problem.donors ?? [], point)) {
      if (!isSettled()) await climber.attempt(changes);
    }
    return climber.incumbent.point;
  }
  // Once values are bent to make up for the wrong kind, the right one gains less.
  await depart(true);
  for (let round = 0; round < MOST_ROUNDS && !isSettled(); round++) {
    const before = climber.incumbent.loss;
    await climber.climb(dimensions, DEPTH);
    if (round === 0) await depart(true);
    if (climber.incumbent.loss > before * (1 - WORTHWHILE_ROUND)) break;
  }
  if (stage === 'parallelism') await depart(false);
  return climber.incumbent.point;
}
