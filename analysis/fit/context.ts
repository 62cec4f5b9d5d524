import type { Random } from '../vocabulary/random.ts';
import type { Evaluator } from './evaluator.ts';
import type { Problem } from './problem.ts';

/** What the descents of one search share. */
export interface Context {
  problem: Problem;
  evaluator: Evaluator;
  random: Random;
  /** The keys whose change was seen to move some time. */
  felt: Set<string>;
}
