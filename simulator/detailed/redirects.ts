import type { Parameters } from '../parameters/schema.ts';
import type { Pipeline } from './pipeline.ts';
import { Flag, type Uop } from './uop.ts';

/** The flushes that execution has asked for, on their way to the front end. */
export class Redirects {
  /** Mispredicted branches, and loads that have passed a store that they overlap. */
  private readonly pending: Uop[] = [];
  private count = 0;
  private readonly depth: number;

  constructor(
    private readonly pipe: Pipeline,
    p: Parameters,
  ) {
    this.depth = p['core.resolveDepth'];
  }

  mispredict(branch: Uop): void {
    branch.flushesAt = branch.doneAt + this.depth;
    this.pending[this.count++] = branch;
  }

  replay(load: Uop): void {
    load.flushesAt = this.pipe.now + 1 + this.depth;
    if (!(load.flags & Flag.Violates)) this.pending[this.count++] = load;
    load.flags |= Flag.Violates;
  }

  /** The oldest instruction whose request has arrived. */
  oldestDue(): Uop | null {
    const { pipe } = this;
    let oldest: Uop | null = null;
    for (let i = 0; i < this.count; i++) {
      const uop = this.pending[i];
      if (uop.flushesAt > pipe.now) pipe.wake(uop.flushesAt);
      else if (oldest === null || uop.position < oldest.position) oldest = uop;
    }
    return oldest;
  }

  /** Drops the requests of instructions from this position on. */
  cancelFrom(position: number): void {
    const { pending, count } = this;
    this.count = 0;
    for (let i = 0; i < count; i++) {
      if (pending[i].position < position) pending[this.count++] = pending[i];
    }
  }
}
