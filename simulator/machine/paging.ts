import { Access } from './environment.ts';
import type { Hart } from './hart.ts';
import { Page, pageOf } from './memory.ts';
import { Privilege, Status } from './privileged.ts';

/** Bits of a page-table entry. */
const enum Entry {
  Valid = 1,
  Read = 2,
  Write = 4,
  Execute = 8,
  User = 16,
  Accessed = 64,
  Dirty = 128,
}

const LEVELS = 3;
const INDEX_BITS = 9;
const ENTRY_BYTES = 8;
/** The width of an Sv39 virtual page number. */
const NUMBER_BITS = LEVELS * INDEX_BITS;
const NUMBER_MASK = 2 ** NUMBER_BITS - 1;
/** Where the leaf, middle and root tables of the identity mapping are taken to lie. */
const IDENTITY_TABLES = [0xf040_0000, 0xf000_1000, 0xf000_0000];

export const virtualPageOf = (low: number, high: number) =>
  ((low >>> Page.Bits) | (high << 20)) & NUMBER_MASK;

/** One walk of the Sv39 page table. The fields describe the last one. */
export class PageWalker {
  /** The physical page of 4 KiB that was found. */
  page = 0;
  /** Names the leaf: its level above its number among pages of its size. */
  name = 0;
  private readonly visited = [0, 0, 0];
  private depth = 0;

  constructor(private readonly hart: Hart) {}

  /** False for a page fault. Sets the accessed and dirty bits, except on a wrong path. */
  translate(low: number, high: number, access: Access, privilege: Privilege): boolean {
    const isCanonical = high >> 6 === high >> 31;
    const virtualPage = virtualPageOf(low, high);
    const entry = isCanonical ? this.findLeaf(virtualPage) : 0;
    if (entry === 0 || !this.permits(entry, access, privilege)) return false;
    const level = LEVELS - this.depth;
    const pagesSpanned = 1 << (INDEX_BITS * level);
    if (this.page % pagesSpanned !== 0) return false;
    this.page += virtualPage % pagesSpanned;
    this.name = (level << NUMBER_BITS) | (virtualPage >> (INDEX_BITS * level));
    const marks = Entry.Accessed | (access === Access.Store ? Entry.Dirty : 0);
    if ((entry & marks) === marks) return true;
    if (this.hart.onWrongPath) return false;
    this.hart.memory.write(this.visited[this.depth - 1], Uint8Array.of(entry | marks));
    return true;
  }

  /** The addresses of the entries that a walk for a named page reads, root first, and how many. */
  entriesOf(name: number, into: Int32Array): number {
    if (this.hart.environment.isPaged) {
      for (let level = 0; level < LEVELS; level++) {
        into[LEVELS - 1 - level] =
          IDENTITY_TABLES[level] + ENTRY_BYTES * (name >> (INDEX_BITS * level));
      }
      return LEVELS;
    }
    this.findLeaf((name & NUMBER_MASK) << (INDEX_BITS * (name >> NUMBER_BITS)));
    for (let i = 0; i < this.depth; i++) into[i] = this.visited[i];
    return this.depth;
  }

  /** The low word of the leaf entry, or 0 if there is none. */
  private findLeaf(virtualPage: number): number {
    const { memory, control } = this.hart;
    this.page = Number(BigInt.asUintN(44, control.satp));
    this.depth = 0;
    for (let level = LEVELS - 1; level >= 0; level--) {
      const index = (virtualPage >> (INDEX_BITS * level)) % (1 << INDEX_BITS);
      const address = this.page * Page.Bytes + index * ENTRY_BYTES;
      this.visited[this.depth++] = address;
      const low = memory.wordAt(address);
      const high = memory.wordAt(address + 4);
      const isWriteOnly = (low & (Entry.Read | Entry.Write)) === Entry.Write;
      if (!(low & Entry.Valid) || isWriteOnly || high >>> 22 !== 0) return 0;
      this.page = high * 2 ** 22 + pageOf((low >>> 0) * 4);
      if (low & (Entry.Read | Entry.Execute)) return low;
    }
    return 0;
  }

  private permits(entry: number, access: Access, privilege: Privilege): boolean {
    const { status } = this.hart.control;
    if (privilege === Privilege.User) {
      if (!(entry & Entry.User)) return false;
    } else if (entry & Entry.User && (access === Access.Fetch || !(status & Status.Sum))) {
      return false;
    }
    if (access === Access.Fetch) return (entry & Entry.Execute) !== 0;
    if (access === Access.Store) return (entry & Entry.Write) !== 0;
    return (entry & (status & Status.Mxr ? Entry.Read | Entry.Execute : Entry.Read)) !== 0;
  }
}
