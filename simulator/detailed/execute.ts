import { UNITS } from '../../analysis/vocabulary/counters.ts';
import { Pool } from '../components/pool.ts';
import { UNIT_STALLS, Unit } from '../components/units.ts';
import type { LoadStore } from './load-store.ts';
import type { Pipeline } from './pipeline.ts';
import type { Redirects } from './redirects.ts';
import { Flag, type Uop } from './uop.ts';

const MOST_PER_CYCLE = 64;

/** The functional units: which are free, and what starting an instruction on one sets off. */
export class Execute {
  /** Instructions started in this cycle. */
  started = 0;
  /** Per class of unit: those started in this cycle. */
  private readonly used = new Int32Array(Unit.Count);
  /** Per class of unit that is not pipelined. */
  private readonly pools: (Pool | null)[];
  private readonly perCycle: Float64Array;
  private readonly perUnit: Float64Array[];

  constructor(
    private readonly pipe: Pipeline,
    private readonly loadStore: LoadStore,
    private readonly redirects: Redirects,
  ) {
    const { counts, isPipelined } = pipe.units;
    const { counts: recorded } = pipe.recorder;
    this.pools = isPipelined.map((pipelined, unit) => (pipelined ? null : new Pool(counts[unit])));
    this.perCycle = recorded.histogram('issue.perCycle', MOST_PER_CYCLE);
    this.perUnit = UNITS.map((name, unit) =>
      recorded.histogram(`issue.${name}PerCycle`, counts[unit]),
    );
  }

  beginCycle(): void {
    if (this.started === 0) return;
    this.perCycle[this.started]++;
    this.started = 0;
    const { used } = this;
    for (let unit = 0; unit < Unit.Count; unit++) {
      if (used[unit] === 0) continue;
      this.perUnit[unit][used[unit]]++;
      used[unit] = 0;
    }
  }

  /** The first cycle, from this one on, in which a unit can take the instruction. */
  freeAt(uop: Uop): number {
    const { now, units } = this.pipe;
    const unit = units.sharesWith[uop.unit];
    if (this.used[unit] >= units.counts[unit]) return now + 1;
    const pool = this.pools[unit];
    return pool === null ? now : Math.max(now, pool.freeAt);
  }

  start(uop: Uop): void {
    const { pipe } = this;
    const { now, units } = pipe;
    const unit = units.sharesWith[uop.unit];
    this.started++;
    this.used[unit]++;
    uop.issuedAt = now;
    if (uop.unit === Unit.Load) uop.doneAt = this.loadStore.load(uop);
    else {
      uop.doneAt = now + units.latencyOf(uop.unit, uop);
      uop.cause = UNIT_STALLS[uop.unit];
      this.pools[unit]?.holdUntil(uop.doneAt);
      if (uop.flags & Flag.Unresolved) this.redirects.mispredict(uop);
    }
    pipe.moved();
  }
}
