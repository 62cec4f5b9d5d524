import { UNITS } from '../../analysis/vocabulary/counters.ts';
import { Pool } from '../components/pool.ts';
import { UNIT_STALLS, Unit } from '../components/units.ts';
import type { Parameters } from '../parameters/schema.ts';
import type { LateTraining } from './late-training.ts';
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
  /** Where entries are bound to units: per unit, when it last took an instruction. */
  private readonly claimedAt: Int32Array;
  private readonly isBound: boolean;
  private readonly perCycle: Float64Array;
  private readonly perUnit: Float64Array[];

  constructor(
    private readonly pipe: Pipeline,
    p: Parameters,
    private readonly loadStore: LoadStore,
    private readonly redirects: Redirects,
    private readonly training: LateTraining | null,
  ) {
    const { counts, isPipelined } = pipe.units;
    const { counts: recorded } = pipe.recorder;
    this.pools = isPipelined.map((pipelined, unit) => (pipelined ? null : new Pool(counts[unit])));
    this.claimedAt = new Int32Array(Unit.Count * Math.max(...counts));
    this.isBound = p['core.boundUnits'] && p['core.issueOrder'] === 'out-of-order';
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
    if (this.isBound && this.claimedAt[this.boundUnit(uop)] === now) return now + 1;
    return this.unitFreeAt(uop);
  }

  /** Likewise, were it the only one to issue. */
  unitFreeAt(uop: Uop): number {
    const { now, units } = this.pipe;
    const pool = this.pools[units.sharesWith[uop.unit]];
    return pool === null ? now : Math.max(now, pool.freeAt);
  }

  /** Issues an instruction that is sure to have its operands, `delay` cycles from now. */
  start(uop: Uop, delay: number): void {
    this.claim(uop);
    this.finish(uop, this.begin(uop) + delay);
    uop.wakesAt = uop.doneAt;
  }

  /** Takes an issue slot. */
  claim(uop: Uop): void {
    this.started++;
    this.used[this.pipe.units.sharesWith[uop.unit]]++;
    if (this.isBound) this.claimedAt[this.boundUnit(uop)] = this.pipe.now;
    this.pipe.moved();
  }

  private boundUnit({ unit, entry }: Uop): number {
    const { sharesWith, counts } = this.pipe.units;
    return sharesWith[unit] + Unit.Count * (entry % counts[sharesWith[unit]]);
  }

  /** Sets the unit to work, and returns when it has the result. */
  begin(uop: Uop): number {
    const { now, units } = this.pipe;
    uop.issuedAt = now;
    if (uop.unit === Unit.Load) return this.loadStore.load(uop);
    if (uop.unit === Unit.Store) this.loadStore.resolveStore(uop);
    const done = now + units.latencyOf(uop.unit, uop);
    uop.cause = UNIT_STALLS[uop.unit];
    this.pools[units.sharesWith[uop.unit]]?.holdUntil(done);
    return done;
  }

  finish(uop: Uop, doneAt: number): void {
    uop.doneAt = doneAt;
    if (uop.unit === Unit.Branch) this.training?.send(uop);
    if (uop.flags & Flag.Unresolved) this.redirects.mispredict(uop);
  }
}
