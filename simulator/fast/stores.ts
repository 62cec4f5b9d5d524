import { ceilPowerOfTwo, floorLog2 } from '../../analysis/vocabulary/bits.ts';
import { Depth } from '../components/memory/level.ts';
import type { MemorySystem } from '../components/memory/memory-system.ts';
import { meets } from '../components/overlap.ts';
import { NEVER } from '../components/sentinels.ts';
import { later } from '../components/time.ts';
import { Trait } from '../isa/kinds.ts';
import type { Executed } from '../machine/executed.ts';
import type { Parameters } from '../parameters/schema.ts';
import { counter } from '../recording/counts.ts';

const MERGED_STORES = counter('lsu.mergedStores');
const HASHES = 1 << 10;

export class PendingStore {
  /** Counts stores, from 0. */
  number = -1;
  pc = 0;
  address = 0;
  size = 0;
  isDevice = false;
  /** When its address and its data are known, and when the producer of the data issued. */
  addressAt = 0;
  dataAt = 0;
  dataKnownAt = 0;
  committedAt = 0;
  /** When it has written the cache; `NEVER` until that is worked out. */
  drainedAt = 0;
}

/**
 * The store queue and buffer. A store writes the cache long after younger loads have read it, so its
 * write is put off until some load, or dispatch, has got as far in time.
 */
export class Stores {
  private readonly ring: PendingStore[];
  private readonly mask: number;
  /** By a hash of the address: the number of the youngest store there, plus one. */
  private readonly youngest = new Int32Array(HASHES);
  private readonly queueSize: number;
  private readonly bufferSize: number;
  private readonly blockShift: number;
  private readonly hashShift: number;
  private readonly drainWidth: number;
  /** From when a load would have the line to when the next store may start. */
  private readonly missOffset: number;
  private readonly waitsForMisses: boolean;
  private readonly merges: boolean;
  private readonly keepsPc: boolean;
  private count = 0;
  private drained = 0;
  /** The earliest cycle in which the oldest waiting store can write. */
  private nextWriteAt = NEVER;
  private lastDrainAt = 0;
  private drainsInCycle = 0;

  constructor(
    p: Parameters,
    private readonly memory: MemorySystem,
    private readonly counters: Float64Array,
  ) {
    this.queueSize = p['core.storeQueueSize'];
    this.bufferSize = p['lsu.storeBufferSize'];
    const size = ceilPowerOfTwo(this.queueSize + this.bufferSize + 1);
    this.ring = Array.from({ length: size }, () => new PendingStore());
    this.mask = size - 1;
    this.blockShift = floorLog2(p['lsu.overlapBytes']);
    this.hashShift = Math.max(3, this.blockShift);
    this.drainWidth = p['units.store.count'];
    this.missOffset = p['lsu.storeMissPenalty'] - p['l1d.latency'];
    this.waitsForMisses = p['lsu.storeMiss'] === 'wait';
    this.merges = p['lsu.storeMerging'];
    this.keepsPc = p['lsu.mergedStoresKeepPc'] || !this.merges;
  }

  /** When the next store finds an entry of the queue, as far as commit decides. */
  get entryCommittedAt(): number {
    return this.at(this.count - this.queueSize).committedAt;
  }

  /** When that entry's store can move on, because the buffer has room. */
  bufferFreeAt(): number {
    return this.drainedAtOf(this.at(this.count - this.queueSize - this.bufferSize));
  }

  /** When all the stores so far have written the cache. */
  emptyAt(): number {
    return this.drainedAtOf(this.at(this.count - 1));
  }

  /** Entries of the queue that are in use in the cycle in which dispatch stands. */
  heldAt(cycle: number): number {
    let held = 0;
    for (; held < this.queueSize; held++) {
      const number = this.count - 1 - held;
      if (
        this.at(number).committedAt <= cycle &&
        this.at(number - this.bufferSize).drainedAt <= cycle
      ) {
        break;
      }
    }
    return held;
  }

  drainedAtOf(store: PendingStore): number {
    while (store.drainedAt === NEVER) this.drainOldest();
    return store.drainedAt;
  }

  add(
    { pc, address, accessSize, traits }: Executed,
    addressAt: number,
    dataAt: number,
    dataKnownAt: number,
  ): void {
    const store = this.at(this.count);
    store.number = this.count++;
    store.pc = pc;
    store.address = address;
    store.size = accessSize;
    store.isDevice = (traits & Trait.Device) !== 0;
    store.addressAt = addressAt;
    store.dataAt = dataAt;
    store.dataKnownAt = dataKnownAt;
    store.drainedAt = NEVER;
    this.youngest[this.hash(address)] = this.count;
    this.youngest[this.hash(address + accessSize - 1)] = this.count;
  }

  /** The youngest store commits. */
  commit(cycle: number): void {
    this.at(this.count - 1).committedAt = cycle;
    if (this.drained === this.count - 1) this.planWrite();
  }

  /** The youngest store that a load is taken to overlap, of those still waiting in a cycle. */
  overlappedBy(address: number, size: number, cycle: number): PendingStore | null {
    if (this.drained === this.count && this.lastDrainAt <= cycle) return null;
    const { blockShift, youngest } = this;
    const end = address + size - 1;
    const oldest = Math.max(this.count - this.mask, 0);
    for (
      let n = Math.max(youngest[this.hash(address)], youngest[this.hash(end)]) - 1;
      n >= oldest;
      n--
    ) {
      const store = this.at(n);
      if (store.drainedAt <= cycle) break;
      if (meets(store, address, size, blockShift)) return store;
    }
    return null;
  }

  /** Performs the writes that begin by a cycle. */
  drainUntil(cycle: number): void {
    while (this.nextWriteAt <= cycle) this.drainOldest();
  }

  private at(number: number): PendingStore {
    return this.ring[number & this.mask];
  }

  private hash(address: number): number {
    return (address >>> this.hashShift) & (HASHES - 1);
  }

  private planWrite(): void {
    const portAt = this.lastDrainAt + (this.drainsInCycle === this.drainWidth ? 1 : 0);
    this.nextWriteAt =
      this.drained === this.count ? NEVER : later(this.at(this.drained).committedAt, portAt);
  }

  private drainOldest(): void {
    const { memory } = this;
    const store = this.at(this.drained);
    let end = this.drained + 1;
    let drainedAt = this.nextWriteAt;
    if (!store.isDevice) {
      const start = memory.openAt(store.address, drainedAt);
      if (start > drainedAt) memory.l1d.counts.wait(start - drainedAt);
      if (this.merges) end = this.endOfMerge(store, start);
      const done = memory.store(store.address, start, this.keepsPc ? store.pc : 0);
      const sentAt = this.waitsForMisses ? done + this.missOffset : memory.l1d.requestedAt;
      drainedAt = memory.servedBy === Depth.L1 ? start : later(start, sentAt);
    }
    while (this.drained < end) this.at(this.drained++).drainedAt = drainedAt;
    this.drainsInCycle = drainedAt === this.lastDrainAt ? this.drainsInCycle + 1 : 1;
    this.lastDrainAt = drainedAt;
    this.planWrite();
  }

  /** The number after the stores that follow one to its line and have committed by a cycle. */
  private endOfMerge(first: PendingStore, cycle: number): number {
    const { lineShift } = this.memory.l1d;
    let end = first.number + 1;
    for (; end < this.count; end++) {
      const { address, committedAt } = this.at(end);
      if (committedAt > cycle || (address ^ first.address) >>> lineShift !== 0) break;
    }
    this.counters[MERGED_STORES] += end - first.number - 1;
    return end;
  }
}
