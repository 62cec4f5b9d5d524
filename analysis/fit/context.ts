import type { Random } from '../vocabulary/random.ts';
import type { Evaluator } from './evaluator.ts';
import type { Problem } from './problem.ts';
import type { Responses } from './responses.ts';

/** What the descents of one search share. */
export interface Context {
  problem: Problem;
  evaluator: Evaluator;
  random: Random;
  responses: Responses;
  /** The keys whose change was seen to move some time. */
  felt: Set<string>;
}
