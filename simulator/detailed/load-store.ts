import { DependencePredictor } from '../components/dependence-predictor.ts';
import { Depth } from '../components/memory/level.ts';
import { covers, meets } from '../components/overlap.ts';
import { NEVER, NONE } from '../components/sentinels.ts';
import { LEVEL_STALLS, Unit } from '../components/units.ts';
import { Trait } from '../isa/kinds.ts';
import type { Parameters } from '../parameters/schema.ts';
import { counter, slot } from '../recording/counts.ts';
import type { Pipeline } from './pipeline.ts';
import type { Redirects } from './redirects.ts';
import type { Store, StoreQueue } from './store-queue.ts';
import { Flag, type Uop } from './uop.ts';

const FORWARDS = counter('lsu.forwards');
const WAITS = counter('lsu.waits');
const FALSE_WAITS = counter('lsu.falseWaits');
const WAIT_CYCLES = counter('lsu.waitCycles');
const ORDERING = slot('backend.memory.ordering');
const DTLB = slot('backend.memory.dtlb');

/** The load and store units: translation, ordering against older stores, and the cache access. */
export class LoadStore {
  private readonly predictor = new DependencePredictor();
  private readonly policy: Parameters['lsu.dependence'];
  /** Whether the policy can hold a load back, which one that learns cannot until it has. */
  private holdsLoads: boolean;
  private readonly wakeDelay: number;
  private readonly forwards: boolean;
  private readonly hitLatency: number;
  private readonly forwardLatency: number;
  /** What served the last miss: the best guess for a load that still waits for an MSHR. */
  private missDepth = Depth.Memory;

  constructor(
    private readonly pipe: Pipeline,
    p: Parameters,
    private readonly stores: StoreQueue,
    private readonly redirects: Redirects,
  ) {
    this.policy = p['core.issueOrder'] === 'in-order' ? 'speculate' : p['lsu.dependence'];
    this.holdsLoads = this.policy === 'wait' || this.policy === 'perfect';
    this.wakeDelay = p['lsu.wakeDelay'];
    this.forwards = p['lsu.forwarding'];
    this.hitLatency = p['l1d.latency'];
    this.forwardLatency = this.hitLatency + p['lsu.forwardDelay'];
  }

  /** Notes the stores that are older than a load. */
  order(load: Uop): void {
    load.store = this.stores.allocated;
    load.overlapped = this.stores.overlappedBy(load);
    load.orderedSince = NEVER;
    load.refusedSince = NEVER;
  }

  /**
   * Whether a load or store with ready operands can go in this cycle. If not, its `cause` says why, and its
   * `readyAt` when to try again where that is known.
   */
  canGo(uop: Uop): boolean {
    if (uop.unit === Unit.Store) return this.isTranslated(uop);
    if (!this.meetsUnusableStore(uop) && !this.isHeldBack(uop)) return this.canAccess(uop);
    this.noteWait(uop);
    return false;
  }

  /** Likewise, of a load that waits for no store. */
  canAccess(load: Uop): boolean {
    const { now, memory } = this.pipe;
    if (load.orderedSince !== NEVER) this.countWait(load);
    if (!this.isTranslated(load)) return false;
    if (this.sourceOf(load) !== null || load.traits & Trait.Device) return true;
    const openAt = memory.openAt(load.address, now);
    if (openAt <= now) return true;
    load.refusedSince = Math.min(load.refusedSince, now);
    load.readyAt = openAt;
    load.cause = LEVEL_STALLS[this.missDepth];
    return false;
  }

  noteWait(load: Uop): void {
    load.orderedSince = Math.min(load.orderedSince, this.pipe.now);
    load.cause = ORDERING;
  }

  wouldMiss(load: Uop): boolean {
    if (this.sourceOf(load) !== null || load.traits & Trait.Device) return false;
    return this.pipe.memory.wouldMiss(load.address);
  }

  /** Whether the address of a load or store is translated by now; if not, as for `canGo`. */
  isTranslated(uop: Uop): boolean {
    if (uop.dataPage === -1) return true;
    const { now, memory } = this.pipe;
    if (uop.flags & Flag.Translated) return uop.translatedAt <= now;
    uop.flags |= Flag.Translated;
    uop.translatedAt = memory.dtlb.translate(uop.dataPage, now);
    if (uop.translatedAt <= now) return true;
    uop.readyAt = uop.translatedAt;
    uop.cause = DTLB;
    return false;
  }

  /** Returns when the data is there. */
  load(load: Uop): number {
    const { now, memory, counters } = this.pipe;
    const isOnTruePath = !(load.flags & Flag.WrongPath);
    const source = this.sourceOf(load);
    load.depth = Depth.L1;
    load.cause = LEVEL_STALLS[Depth.L1];
    if (load.traits & Trait.Device) return now + this.hitLatency;
    if (source !== null) {
      if (isOnTruePath) counters[FORWARDS]++;
      return Math.max(now, this.dataAt(source)) + this.forwardLatency;
    }
    if (load.overlapped >= this.stores.drained && isOnTruePath) {
      const passed = this.stores.at(load.overlapped);
      if (passed.violator === NONE || load.position < passed.violator) {
        passed.violator = load.position;
      }
    }
    if (load.refusedSince !== NEVER) memory.l1d.counts.wait(now - load.refusedSince);
    const done = memory.load(load.address, now, load.pc);
    load.depth = memory.servedBy;
    load.cause = LEVEL_STALLS[load.depth];
    if (load.depth !== Depth.L1) this.missDepth = load.depth;
    return done;
  }

  /** A store has issued, though perhaps too early to learn its address. */
  expectStore(uop: Uop): void {
    const store = this.stores.at(uop.store);
    store.wakesAt = Math.min(store.wakesAt, this.pipe.now + this.wakeDelay);
  }

  /** A store's address becomes known, which shows up any load that has wrongly passed it. */
  resolveStore(uop: Uop): void {
    if (uop.store === NONE) return;
    this.expectStore(uop);
    const store = this.stores.at(uop.store);
    store.hasAddress = true;
    if (store.violator === NONE) return;
    const violator = this.pipe.at(store.violator);
    this.learn(violator, store);
    this.redirects.replay(violator);
  }

  /** The store that the load overlaps, if it is still in the queue and its address is known. */
  private sourceOf(load: Uop): Store | null {
    if (load.overlapped < this.stores.drained) return null;
    const store = this.stores.at(load.overlapped);
    return store.hasAddress ? store : null;
  }

  private dataAt({ dataProducer }: Store): number {
    const { pipe } = this;
    if (dataProducer < pipe.committed) return 0;
    const { doneAt, unit } = pipe.at(dataProducer);
    return doneAt === NEVER ? NEVER : doneAt + pipe.units.delay(unit, Unit.Store);
  }

  /** Whether the load overlaps a store that cannot give it its data, or cannot yet. */
  meetsUnusableStore(load: Uop): boolean {
    const source = this.sourceOf(load);
    if (source === null) return false;
    const isCovered = covers(source, load.address, load.accessSize);
    return !this.forwards || !isCovered || this.dataAt(source) === NEVER;
  }

  /** Whether the dependence policy keeps a load behind a store that has not issued. */
  isHeldBack(load: Uop): boolean {
    if (this.holdsLoads === false) return false;
    const { policy, stores } = this;
    if (policy === 'perfect') {
      return load.overlapped >= stores.drained && this.isUnknown(stores.at(load.overlapped));
    }
    const set = this.predictor.setOf(load.pc);
    if (set === 0 && policy !== 'wait') return false;
    for (let number = load.store - 1; number >= stores.committed; number--) {
      const store = stores.at(number);
      if (!this.isUnknown(store)) continue;
      if (policy !== 'store-set' || this.predictor.setOf(store.pc) === set) return true;
    }
    return false;
  }

  private isUnknown(store: Store): boolean {
    const { pipe } = this;
    if (store.wakesAt <= pipe.now) return false;
    pipe.wake(store.wakesAt);
    return true;
  }

  /** Has a load fetched again, where waiting for its store could block what that store needs. */
  refetch(load: Uop): void {
    if (load.flags & Flag.WrongPath) return;
    this.learn(load, this.stores.at(load.overlapped));
    this.redirects.replay(load);
  }

  private learn(load: Uop, store: Store): void {
    this.predictor.learn(load.pc, store.pc);
    this.holdsLoads = this.policy !== 'speculate';
  }

  private countWait(load: Uop): void {
    const { counters, now } = this.pipe;
    if (!(load.flags & Flag.WrongPath)) {
      counters[WAITS]++;
      counters[WAIT_CYCLES] += now - load.orderedSince;
      const { overlapped, address, accessSize } = load;
      if (overlapped === NONE || !meets(this.stores.at(overlapped), address, accessSize, 0)) {
        counters[FALSE_WAITS]++;
      }
    }
    load.orderedSince = NEVER;
  }
}
