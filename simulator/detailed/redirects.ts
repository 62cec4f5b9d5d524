import type { Parameters } from '../parameters/schema.ts';
import { NEVER } from '../recording/tracer.ts';
import type { Pipeline } from './pipeline.ts';
import { NONE, type Uop } from './uop.ts';

/** The flushes that execution has asked for, on their way to the front end. */
export class Redirects {
  /** The mispredicted branch. There is at most one, since what follows it is a wrong path. */
  branch = NONE;
  branchAt = NEVER;
  /** The oldest load that has passed a store that it overlaps. */
  load = NONE;
  loadAt = NEVER;
  private readonly depth: number;

  constructor(
    private readonly pipe: Pipeline,
    p: Parameters,
  ) {
    this.depth = p['core.resolveDepth'];
  }

  mispredict(branch: Uop): void {
    this.branch = branch.position;
    this.branchAt = branch.doneAt + this.depth;
  }

  replay(load: number): void {
    if (this.load !== NONE && this.load < load) return;
    this.load = load;
    this.loadAt = this.pipe.now + 1 + this.depth;
  }

  /** Drops the requests of instructions from this position on. */
  cancelFrom(position: number): void {
    if (this.branch >= position) {
      this.branch = NONE;
      this.branchAt = NEVER;
    }
    if (this.load >= position) {
      this.load = NONE;
      this.loadAt = NEVER;
    }
  }
}
