import { UNITS } from '../../analysis/vocabulary/counters.ts';
import { Pool } from '../components/pool.ts';
import { Unit } from '../components/units.ts';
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
  /** A bit for each class that has started any. */
  private usedClasses = 0;
  /** Per class of unit. Only those that are not pipelined are ever held. */
  private readonly pools: Pool[];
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
    const { counts } = pipe.units;
    const { counts: recorded } = pipe.recorder;
    this.pools = Array.from(counts, (count) => new Pool(count));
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
    for (let classes = this.usedClasses; classes !== 0; classes &= classes - 1) {
      const unit = 31 - Math.clz32(classes & -classes);
      this.perUnit[unit][used[unit]]++;
      used[unit] = 0;
    }
    this.usedClasses = 0;
  }

  /** The first cycle, from this one on, in which a unit can take the instruction. */
  freeAt(uop: Uop): number {
    const { now } = this.pipe;
    const { units } = uop;
    if (this.used[units.shared] >= units.size) return now + 1;
    if (this.isBound === true && this.claimedAt[boundUnit(uop)] === now) return now + 1;
    return this.unitFreeAt(uop);
  }

  /** Likewise, were it the only one to issue. */
  unitFreeAt({ units }: Uop): number {
    const { now } = this.pipe;
    return units.isPipelined === true ? now : Math.max(now, this.pools[units.shared].freeAt);
  }

  /** Issues an instruction that is sure to have its operands, `delay` cycles from now. */
  start(uop: Uop, delay: number): void {
    this.claim(uop);
    this.finish(uop, this.begin(uop) + delay);
    uop.wakesAt = uop.doneAt;
  }

  /** Takes an issue slot. */
  claim(uop: Uop): void {
    const { shared } = uop.units;
    this.started++;
    this.used[shared]++;
    this.usedClasses |= 1 << shared;
    if (this.isBound === true) this.claimedAt[boundUnit(uop)] = this.pipe.now;
    this.pipe.moved();
  }

  /** Sets the unit to work, and returns when it has the result. */
  begin(uop: Uop): number {
    const { now } = this.pipe;
    const { units } = uop;
    uop.issuedAt = now;
    uop.cause = units.stall;
    return units.isPlain === true ? now + units.latency : this.beginOther(uop);
  }

  private beginOther(uop: Uop): number {
    const { unit, units } = uop;
    if (unit === Unit.Load) return this.loadStore.load(uop);
    if (unit === Unit.Store) this.loadStore.resolveStore(uop);
    const done = this.pipe.now + this.pipe.units.latencyOf(unit, uop);
    if (units.isPipelined === false) this.pools[units.shared].holdUntil(done);
    return done;
  }

  finish(uop: Uop, doneAt: number): void {
    uop.doneAt = doneAt;
    if (uop.unit === Unit.Branch) this.training?.send(uop);
    if (uop.flags & Flag.Unresolved) this.redirects.mispredict(uop);
  }
}

function boundUnit({ units, entry }: Uop): number {
  return units.shared + Unit.Count * (entry % units.size);
}
