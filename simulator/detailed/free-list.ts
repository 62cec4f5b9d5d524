import { ceilPowerOfTwo } from '../../analysis/vocabulary/bits.ts';
import { NEVER } from '../components/sentinels.ts';

/** The numbers of a queue's free entries, handed out in the order in which they came back. */
export class FreeList {
  taken = 0;
  /** The cycle from which `take` has an entry to give. */
  freeAt = 0;
  private readonly entries: Int32Array;
  private readonly freeFrom: Int32Array;
  private readonly mask: number;
  private head = 0;

  /** Where entries `areAlike` and are free as soon as they come back, it only counts them. */
  constructor(
    private readonly size: number,
    private readonly areAlike: boolean,
  ) {
    const length = ceilPowerOfTwo(size);
    this.entries = new Int32Array(length).map((_, entry) => entry);
    this.freeFrom = new Int32Array(length);
    this.mask = length - 1;
  }

  take(): number {
    const entry = this.areAlike === true ? 0 : this.takeFirst();
    if (++this.taken === this.size) this.freeAt = NEVER;
    return entry;
  }

  release(entry: number, from: number): void {
    if (this.areAlike === true) this.freeAt = 0;
    else this.insert(entry, from);
    this.taken--;
  }

  private takeFirst(): number {
    const entry = this.entries[this.head];
    this.head = (this.head + 1) & this.mask;
    this.freeAt = this.freeFrom[this.head];
    return entry;
  }

  private insert(entry: number, from: number): void {
    const { entries, freeFrom, mask, head } = this;
    let at = (head + this.size - this.taken) & mask;
    for (; at !== head && freeFrom[(at - 1) & mask] > from; at = (at - 1) & mask) {
      entries[at] = entries[(at - 1) & mask];
      freeFrom[at] = freeFrom[(at - 1) & mask];
    }
    entries[at] = entry;
    freeFrom[at] = from;
    if (at === head) this.freeAt = from;
  }
}
