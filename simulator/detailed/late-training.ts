import type { Parameters } from '../parameters/schema.ts';
import type { Pipeline } from './pipeline.ts';
import { Flag, type Uop } from './uop.ts';

/**
 * Carries the outcomes of executed branches to a predictor that learns only from those. They arrive
 * a cycle before a redirect would, unless a flush overtakes them.
 */
export class LateTraining {
  private readonly positions: Int32Array;
  private readonly ids: Float64Array;
  private readonly arrivals: Int32Array;
  private readonly mask: number;
  private readonly delay: number;
  private readonly repairsHistory: boolean;
  private head = 0;
  private tail = 0;

  constructor(
    private readonly pipe: Pipeline,
    p: Parameters,
  ) {
    this.delay = p['core.resolveDepth'] - 1;
    this.repairsHistory = !p['branch.historyRepair'];
    const size = 2 * pipe.ring.length;
    this.positions = new Int32Array(size);
    this.ids = new Float64Array(size);
    this.arrivals = new Int32Array(size);
    this.mask = size - 1;
  }

  send({ position, id, doneAt }: Uop): void {
    const at = this.tail++ & this.mask;
    this.positions[at] = position;
    this.ids[at] = id;
    this.arrivals[at] = doneAt + this.delay;
  }

  step(): void {
    const { pipe, mask } = this;
    while (this.head < this.tail && this.arrivals[this.head & mask] <= pipe.now) {
      const at = this.head++ & mask;
      const branch = pipe.at(this.positions[at]);
      if (branch.id !== this.ids[at] || branch.position >= pipe.dispatched) continue;
      pipe.predictor.resolve(branch, branch.ticket);
      if (this.repairsHistory && branch.flags & Flag.Unresolved) {
        pipe.predictor.repair(branch, branch.history);
      }
    }
  }
}
