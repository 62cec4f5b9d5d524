import { sizeOf } from '../isa/decode.ts';
import { Trait } from '../isa/kinds.ts';
import { Access } from './environment.ts';
import type { Hart } from './hart.ts';
import { addressOf, type Memory, Page, pageOf, Reserved } from './memory.ts';
import { PageWalker, virtualPageOf } from './paging.ts';
import { Cause, Privilege } from './privileged.ts';
import { raise } from './traps.ts';

/**
 * The words of one cached translation. This cache only speeds up the host: it is direct-mapped by
 * virtual page, lies in the store so that translated code can read it, and has no part in timing.
 */
export const enum Cached {
  /** The last address of the page, if it may be read; likewise for writing. */
  LoadTag,
  StoreTag,
  High,
  /** What to add to a virtual address for its offset in the store, and for the physical address. */
  ToOffset,
  ToPhysical,
  PageName,
  /** Set while the entry is on the list of those to flush. */
  Listed,
  Words = 8,
}

/** The entry for an address is at byte `Reserved.Translations + (address >>> Shift & Mask)`. */
export const enum CacheIndex {
  Shift = 7,
  Mask = 0x7ffe0,
}

const ACCESS_FAULTS = [Cause.FetchAccess, Cause.LoadAccess, Cause.StoreAccess];
const PAGE_FAULTS = [Cause.FetchPage, Cause.LoadPage, Cause.StorePage];

const entryOf = (low: number) =>
  (Reserved.Translations + ((low >>> CacheIndex.Shift) & CacheIndex.Mask)) >> 2;

/** Loads, stores and fetches by virtual address. Data accesses describe themselves in `executed`. */
export class Mmu {
  /** Of the last `locate`. */
  physical = 0;
  pageName = -1;
  readonly walker: PageWalker;
  private readonly memory: Memory;
  private readonly filled: number[] = [];

  constructor(private readonly hart: Hart) {
    this.memory = hart.memory;
    this.walker = new PageWalker(hart);
  }

  /** The offset in the store from which a load can take its bytes, or -1 if it trapped. */
  load(low: number, high: number, size: number): number {
    const { words } = this.memory;
    const entry = entryOf(low);
    const tag = (low + size - 1) | Page.OffsetMask;
    if (words[entry + Cached.LoadTag] !== tag || words[entry + Cached.High] !== high) {
      return this.loadUncached(low, high, size);
    }
    const { executed } = this.hart;
    executed.address = (low + words[entry + Cached.ToPhysical]) | 0;
    executed.dataPage = words[entry + Cached.PageName];
    return (low + words[entry + Cached.ToOffset]) | 0;
  }

  /** False if it trapped. */
  store(low: number, high: number, size: number, dataLow: number, dataHigh: number): boolean {
    const { words, view } = this.memory;
    const entry = entryOf(low);
    const tag = (low + size - 1) | Page.OffsetMask;
    if (words[entry + Cached.StoreTag] !== tag || words[entry + Cached.High] !== high) {
      return this.storeUncached(low, high, size, dataLow, dataHigh);
    }
    const { hart } = this;
    hart.executed.address = (low + words[entry + Cached.ToPhysical]) | 0;
    hart.executed.dataPage = words[entry + Cached.PageName];
    const offset = (low + words[entry + Cached.ToOffset]) | 0;
    if (hart.onWrongPath === true) hart.journal.save(words, offset, size);
    if (size >= 4) {
      view.setInt32(offset, dataLow, true);
      if (size === 8) view.setInt32(offset + 4, dataHigh, true);
    } else if (size === 1) view.setInt8(offset, dataLow);
    else view.setInt16(offset, dataLow, true);
    return true;
  }

  /** The offset in the store of one byte, or -1 after raising the fault. */
  locate(low: number, high: number, access: Access): number {
    const { control, environment, onWrongPath } = this.hart;
    const privilege = access === Access.Fetch ? control.privilege : control.dataPrivilege;
    const isTranslated = privilege !== Privilege.Machine && control.isPaging;
    let page = pageOf(addressOf(low, high));
    this.pageName = environment.isPaged ? virtualPageOf(low, high) : -1;
    if (isTranslated) {
      if (!this.walker.translate(low, high, access, privilege)) {
        return this.fault(PAGE_FAULTS[access], low, high);
      }
      page = this.walker.page;
      this.pageName = this.walker.name;
    }
    if (!environment.allows(page, access)) return this.fault(ACCESS_FAULTS[access], low, high);
    this.physical = page * Page.Bytes + (low & Page.OffsetMask);
    const commits = access === Access.Store && !onWrongPath;
    const frame = commits ? this.memory.writableFrameOf(page) : this.memory.frameOf(page);
    // A write through another virtual page would leave this one pointing at the zeros.
    const mayGoStale = frame === Reserved.ZeroPage && (control.isPaging || access === Access.Store);
    if (access !== Access.Fetch) this.remember(low, high, frame, access, mayGoStale);
    return frame + (low & Page.OffsetMask);
  }

  /** The instruction at a PC, or 0 if fetching it would fault. Nothing changes. */
  peek(pc: number): number {
    const { hart } = this;
    const { onWrongPath } = hart;
    const halfwordAt = (address: number) => {
      const offset = this.locate(address & ~1, hart.pcHigh, Access.Fetch);
      return offset < 0 ? 0 : this.memory.view.getUint16(offset, true);
    };
    hart.onWrongPath = true;
    const first = halfwordAt(pc);
    const encoding = sizeOf(first) === 4 ? first | (halfwordAt(pc + 2) << 16) : first;
    hart.onWrongPath = onWrongPath;
    return encoding;
  }

  flush(): void {
    for (const entry of this.filled) this.memory.words.fill(0, entry, entry + Cached.Words);
    this.filled.length = 0;
  }

  /** Writes on behalf of the environment, which has no translation. */
  writePhysical(address: number, bytes: Uint8Array): void {
    for (let page = pageOf(address); page * Page.Bytes < address + bytes.length; page++) {
      const entry = entryOf(page * Page.Bytes);
      if (this.memory.frameOf(page) === Reserved.ZeroPage) {
        this.memory.words[entry + Cached.LoadTag] = 0;
      }
    }
    this.memory.write(address, bytes);
  }

  private remember(
    low: number,
    high: number,
    frame: number,
    access: Access,
    mayGoStale: boolean,
  ): void {
    const { environment } = this.hart;
    const { words } = this.memory;
    const entry = entryOf(low);
    const page = pageOf(this.physical);
    const tag = low | Page.OffsetMask;
    const mayStore = access === Access.Store && !environment.watches(page, Access.Store);
    if (words[entry + Cached.Listed] === 0) this.filled.push(entry);
    words[entry + Cached.Listed] = 1;
    words[entry + Cached.LoadTag] = mayGoStale || environment.watches(page, Access.Load) ? 0 : tag;
    words[entry + Cached.StoreTag] = mayGoStale || !mayStore ? 0 : tag;
    words[entry + Cached.High] = high;
    words[entry + Cached.ToOffset] = frame - (low & ~Page.OffsetMask);
    words[entry + Cached.ToPhysical] = this.physical - low;
    words[entry + Cached.PageName] = this.pageName;
  }

  private fault(cause: Cause, low: number, high: number): number {
    if (!this.hart.onWrongPath) {
      raise(this.hart, cause, (BigInt(high >>> 0) << 32n) | BigInt(low >>> 0));
    }
    return -1;
  }

  /** `locate` for the first byte of a data access. A wrong path stops short of a device. */
  private locateData(low: number, high: number, access: Access): number {
    const offset = this.locate(low, high, access);
    if (offset < 0) return -1;
    const { executed, environment, onWrongPath } = this.hart;
    executed.address = this.physical | 0;
    executed.dataPage = this.pageName;
    if (!environment.isDevice(this.physical)) return offset;
    this.hart.exceptional().traits |= Trait.Device;
    return onWrongPath ? -1 : offset;
  }

  /** Locates the start of the page after that of an address. */
  private locateNextPage(low: number, high: number, access: Access): number {
    const next = ((low | Page.OffsetMask) + 1) | 0;
    return this.locate(next, (next === 0 ? high + 1 : high) & this.hart.highMask, access);
  }

  private loadUncached(low: number, high: number, size: number): number {
    const first = this.locateData(low, high, Access.Load);
    const inFirst = Page.Bytes - (low & Page.OffsetMask);
    if (first < 0 || size <= inFirst) return first;
    const second = this.locateNextPage(low, high, Access.Load);
    if (second < 0) return -1;
    this.memory.bytes.copyWithin(Reserved.Bounce, first, first + inFirst);
    this.memory.bytes.copyWithin(Reserved.Bounce + inFirst, second, second + size - inFirst);
    return Reserved.Bounce;
  }

  private storeUncached(
    low: number,
    high: number,
    size: number,
    dataLow: number,
    dataHigh: number,
  ): boolean {
    const { hart, memory } = this;
    const first = this.locateData(low, high, Access.Store);
    if (first < 0) return false;
    const address = this.physical;
    const inFirst = Page.Bytes - (low & Page.OffsetMask);
    const second = size > inFirst ? this.locateNextPage(low, high, Access.Store) : 0;
    if (second < 0) return false;
    for (let i = 0; i < size && !(hart.executed.traits & Trait.Device); i++) {
      const offset = i < inFirst ? first + i : second + i - inFirst;
      // A wrong path commits no memory: its data is lost on a page that was never written.
      if (offset < Reserved.FirstFrame) continue;
      if (hart.onWrongPath) hart.journal.save(memory.words, offset, 1);
      memory.bytes[offset] = (i < 4 ? dataLow : dataHigh) >> (8 * (i & 3));
    }
    if (!hart.onWrongPath) hart.environment.stored(address, size, dataLow);
    return true;
  }
}
