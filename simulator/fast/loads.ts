import { DependencePredictor } from '../components/dependence-predictor.ts';
import { Depth } from '../components/memory/level.ts';
import type { MemorySystem } from '../components/memory/memory-system.ts';
import { covers, meets } from '../components/overlap.ts';
import { later } from '../components/time.ts';
import { LEVEL_STALLS } from '../components/units.ts';
import { Trait } from '../isa/kinds.ts';
import type { Executed } from '../machine/executed.ts';
import type { Parameters } from '../parameters/schema.ts';
import { counter, slot } from '../recording/counts.ts';
import type { PendingStore, Stores } from './stores.ts';
import type { Timing } from './timing.ts';

const FORWARDS = counter('lsu.forwards');
const WAITS = counter('lsu.waits');
const FALSE_WAITS = counter('lsu.falseWaits');
const WAIT_CYCLES = counter('lsu.waitCycles');
const ORDERING = slot('backend.memory.ordering');
const DTLB = slot('backend.memory.dtlb');
const L1 = LEVEL_STALLS[Depth.L1];

/** Times loads: against older stores, through the TLB, and in the cache. */
export class Loads {
  /** The slot cause of most of the last load's wait in `readyAt`. */
  waitCause = L1;
  private readonly predictor = new DependencePredictor();
  private readonly waitsAlways: boolean;
  private readonly isPerfect: boolean;
  private readonly learns: boolean;
  private readonly usesSets: boolean;
  private readonly wakeDelay: number;
  private readonly forwards: boolean;
  private readonly hitLatency: number;
  private readonly forwardLatency: number;
  /** When a load can follow the addresses of all stores so far, and of those in each store set. */
  private addressesAt = 0;
  private readonly setAddressesAt: number[] = [];
  /** The store that the load in hand takes its data from. */
  private source: PendingStore | null = null;
  private missDepth = Depth.Memory;

  constructor(
    p: Parameters,
    private readonly memory: MemorySystem,
    private readonly stores: Stores,
    private readonly counters: Float64Array,
    private readonly timing: Timing,
  ) {
    const policy = p['core.issueOrder'] === 'in-order' ? 'speculate' : p['lsu.dependence'];
    this.waitsAlways = policy === 'wait';
    this.isPerfect = policy === 'perfect';
    this.usesSets = policy === 'store-set';
    this.learns = this.usesSets || policy === 'wait-table';
    this.wakeDelay = p['lsu.wakeDelay'];
    this.forwards = p['lsu.forwarding'];
    this.hitLatency = p['l1d.latency'];
    this.forwardLatency = this.hitLatency + p['lsu.forwardDelay'];
  }

  /** A store's address becomes known in a cycle. */
  noteStore(pc: number, addressAt: number): void {
    const wakesAt = addressAt + this.wakeDelay;
    this.addressesAt = later(this.addressesAt, wakesAt);
    const set = this.setAddressesAt.length > 0 ? this.predictor.setOf(pc) : 0;
    if (set !== 0) this.setAddressesAt[set] = later(this.setAddressesAt[set], wakesAt);
  }

  /** The first cycle from `cycle` on in which a load can go. Sets `violatedAt` if it goes too soon. */
  readyAt(load: Executed, cycle: number): number {
    const { memory, stores } = this;
    const { address, dataPage } = load;
    let orderedAt = later(cycle, this.predictedAt(load.pc));
    stores.drainUntil(orderedAt);
    const store = stores.overlappedBy(address, load.accessSize, orderedAt);
    if (store !== null) orderedAt = this.behind(store, load, orderedAt);
    if (orderedAt > cycle) this.countWait(load, store, orderedAt - cycle);
    const translatedAt = dataPage === -1 ? orderedAt : memory.dtlb.translate(dataPage, orderedAt);
    stores.drainUntil(translatedAt);
    this.source = store !== null && store.drainedAt > translatedAt ? store : null;
    const skipsCache = this.source !== null || (load.traits & Trait.Device) !== 0;
    const openAt = skipsCache ? translatedAt : this.openAt(address, translatedAt);
    if (openAt !== cycle) {
      this.explainWait(orderedAt - cycle, translatedAt - orderedAt, openAt - translatedAt);
    }
    return openAt;
  }

  /** A load has waited so many cycles for stores, for its translation, and for the cache. */
  private explainWait(ordering: number, translating: number, refused: number): void {
    if (refused > 0) this.memory.l1d.counts.wait(refused);
    const longest = Math.max(ordering, translating, refused);
    if (longest === ordering) this.waitCause = ORDERING;
    else this.waitCause = longest === translating ? DTLB : LEVEL_STALLS[this.missDepth];
  }

  /** Issues the load that `readyAt` has just seen. */
  issue(load: Executed, cycle: number): void {
    const { memory, timing, source } = this;
    timing.issuedAt = cycle;
    timing.depth = Depth.L1;
    timing.cause = L1;
    if (load.traits & Trait.Device) timing.doneAt = cycle + this.hitLatency;
    else if (source !== null) {
      this.counters[FORWARDS]++;
      timing.doneAt = later(cycle, source.dataAt) + this.forwardLatency;
    } else {
      timing.doneAt = memory.load(load.address, cycle, load.pc);
      if (memory.servedBy === Depth.L1) return;
      timing.depth = this.missDepth = memory.servedBy;
      timing.cause = LEVEL_STALLS[timing.depth];
    }
  }

  /** When the cache takes a load. Stores that come to wait for it meanwhile go first. */
  private openAt(address: number, from: number): number {
    for (let cycle = from; ; ) {
      const openAt = this.memory.openAt(address, cycle);
      if (openAt === cycle) return cycle;
      this.stores.drainUntil(openAt);
      cycle = openAt;
    }
  }

  /** Until when the dependence predictor holds a load back. */
  private predictedAt(pc: number): number {
    if (this.waitsAlways === true) return this.addressesAt;
    if (this.setAddressesAt.length === 0) return 0;
    const set = this.learns ? this.predictor.setOf(pc) : 0;
    if (set === 0) return 0;
    return this.usesSets ? this.setAddressesAt[set] : this.addressesAt;
  }

  /** When a load that is otherwise ready in a cycle can follow a store that it overlaps. */
  private behind(
    store: PendingStore,
    { pc, address, accessSize }: Executed,
    cycle: number,
  ): number {
    if (store.addressAt > cycle && !this.isPerfect) {
      this.timing.violatedAt = store.addressAt;
      this.predictor.learn(pc, store.pc);
      const set = this.predictor.setOf(pc);
      while (this.setAddressesAt.length <= set) this.setAddressesAt.push(0);
      return cycle;
    }
    if (this.forwards && covers(store, address, accessSize)) {
      return Math.max(cycle, store.addressAt, store.dataKnownAt);
    }
    return later(cycle, this.stores.drainedAtOf(store));
  }

  private countWait(
    { address, accessSize }: Executed,
    store: PendingStore | null,
    cycles: number,
  ): void {
    const { counters } = this;
    counters[WAITS]++;
    counters[WAIT_CYCLES] += cycles;
    if (store === null || !meets(store, address, accessSize, 0)) counters[FALSE_WAITS]++;
  }
}
