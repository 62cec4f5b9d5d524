import { ceilPowerOfTwo, floorLog2 } from '../../analysis/vocabulary/bits.ts';
import { Depth } from '../components/memory/level.ts';
import { meets } from '../components/overlap.ts';
import { NEVER, NONE } from '../components/sentinels.ts';
import { Trait } from '../isa/kinds.ts';
import type { Parameters } from '../parameters/schema.ts';
import { counter } from '../recording/counts.ts';
import type { Pipeline } from './pipeline.ts';
import type { Uop } from './uop.ts';

const MERGED_STORES = counter('lsu.mergedStores');
const BLOCK_HASHES = 1 << 10;

export class Store {
  pc = 0;
  address = 0;
  size = 0;
  isDevice = false;
  /** When the loads that were held back for it may issue. */
  wakesAt = NEVER;
  hasAddress = false;
  /** The position of the instruction that produces its data, if it may issue before that does. */
  dataProducer = NONE;
  /** The position of the oldest load that has passed it and overlaps it. */
  violator = NONE;
}

/**
 * Stores from dispatch until they have written the cache: the store queue and, for the oldest
 * committed ones, the store buffer. Three numbers divide them: drained ≤ committed ≤ allocated.
 */
export class StoreQueue {
  drained = 0;
  committed = 0;
  allocated = 0;
  private readonly ring: Store[];
  private readonly mask: number;
  /** By a hash of the address: no store to it is younger than this. */
  private readonly youngest = new Int32Array(BLOCK_HASHES).fill(NONE);
  private readonly queueSize: number;
  private readonly bufferSize: number;
  private readonly overlapShift: number;
  private readonly hashShift: number;
  private readonly drainWidth: number;
  /** From when a load would have the line to when the next store may start. */
  private readonly missOffset: number;
  private readonly waitsForMisses: boolean;
  private readonly merges: boolean;
  private readonly mergedKeepPc: boolean;
  /** The stores that are writing the cache, and when they will have done so. */
  private writing = 0;
  private writtenAt = 0;
  private refusedSince = NEVER;

  constructor(
    private readonly pipe: Pipeline,
    p: Parameters,
  ) {
    this.queueSize = p['core.storeQueueSize'];
    this.bufferSize = p['lsu.storeBufferSize'];
    const size = ceilPowerOfTwo(this.queueSize + this.bufferSize + 1);
    this.ring = Array.from({ length: size }, () => new Store());
    this.mask = size - 1;
    this.overlapShift = floorLog2(p['lsu.overlapBytes']);
    this.hashShift = Math.max(3, this.overlapShift);
    this.drainWidth = p['units.store.count'];
    this.missOffset = p['lsu.storeMissPenalty'] - p['l1d.latency'];
    this.waitsForMisses = p['lsu.storeMiss'] === 'wait';
    this.merges = p['lsu.storeMerging'];
    this.mergedKeepPc = p['lsu.mergedStoresKeepPc'];
  }

  at(store: number): Store {
    return this.ring[store & this.mask];
  }

  /** Entries in use, not counting the store buffer. */
  get occupancy(): number {
    return this.allocated - Math.min(this.committed, this.drained + this.bufferSize);
  }

  get isFull(): boolean {
    return this.occupancy >= this.queueSize;
  }

  /** Committed stores hold entries of the queue, because the buffer is full. */
  get isBackedUp(): boolean {
    return this.committed - this.drained > this.bufferSize;
  }

  allocate(uop: Uop, dataProducer: number): void {
    const store = this.at(this.allocated);
    store.pc = uop.pc;
    store.address = uop.address;
    store.size = uop.accessSize;
    store.isDevice = (uop.traits & Trait.Device) !== 0;
    store.wakesAt = NEVER;
    store.hasAddress = false;
    store.dataProducer = dataProducer;
    store.violator = NONE;
    uop.store = this.allocated++;
    this.youngest[this.hash(uop.address)] = uop.store;
    this.youngest[this.hash(uop.address + uop.accessSize - 1)] = uop.store;
  }

  /** The youngest store that the overlap check takes a dispatching load to depend on. */
  overlappedBy(load: Uop): number {
    if (this.drained === this.allocated) return NONE;
    const { overlapShift, youngest } = this;
    const end = load.address + load.accessSize - 1;
    const bound = Math.max(youngest[this.hash(load.address)], youngest[this.hash(end)]);
    for (let number = Math.min(bound, this.allocated - 1); number >= this.drained; number--) {
      if (meets(this.at(number), load.address, load.accessSize, overlapShift)) return number;
    }
    return NONE;
  }

  /** Forgets violations by loads at or after this position, which are being flushed. */
  forgetViolators(position: number): void {
    for (let number = this.committed; number < this.allocated; number++) {
      const store = this.at(number);
      if (store.violator >= position) store.violator = NONE;
    }
  }

  /** Writes committed stores to the cache, in order. */
  drain(): void {
    const { pipe } = this;
    for (let port = 0; port < this.drainWidth && this.drained < this.committed; port++) {
      if (this.writing === 0) this.startWrite(this.at(this.drained));
      if (this.writing === 0) return;
      if (this.writtenAt > pipe.now) {
        pipe.wake(this.writtenAt);
        return;
      }
      this.drained += this.writing;
      this.writing = 0;
      pipe.moved();
    }
  }

  private startWrite(store: Store): void {
    const { pipe } = this;
    const { now, memory } = pipe;
    if (store.isDevice) {
      this.writing = 1;
      return;
    }
    const openAt = memory.l1d.mshrs.refuseWrites ? NEVER : memory.openAt(store.address, now);
    if (openAt > now) {
      this.refusedSince = Math.min(this.refusedSince, now);
      pipe.wake(openAt);
      return;
    }
    if (this.refusedSince !== NEVER) memory.l1d.counts.wait(now - this.refusedSince);
    this.refusedSince = NEVER;
    this.writing = this.merges ? this.storesToLineOf(store) : 1;
    pipe.counters[MERGED_STORES] += this.writing - 1;
    const keepsPc = this.mergedKeepPc || !this.merges;
    const done = memory.store(store.address, now, keepsPc ? store.pc : 0);
    const missed = memory.servedBy !== Depth.L1;
    if (missed) {
      this.writtenAt = this.waitsForMisses ? done + this.missOffset : memory.l1d.requestedAt;
    }
  }

  /** How many committed stores in a row, from the oldest on, are to its line. */
  private storesToLineOf(oldest: Store): number {
    const { lineShift } = this.pipe.memory.l1d;
    let number = this.drained + 1;
    while (
      number < this.committed &&
      (this.at(number).address ^ oldest.address) >>> lineShift === 0
    ) {
      number++;
    }
    return number - this.drained;
  }

  private hash(address: number): number {
    return (address >>> this.hashShift) & (BLOCK_HASHES - 1);
  }
}
