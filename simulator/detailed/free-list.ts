import { NEVER } from '../recording/tracer.ts';

/** The numbers of a queue's free entries, handed out in the order in which they came back. */
export class FreeList {
  taken = 0;
  private readonly entries: Int32Array;
  private readonly freeFrom: Int32Array;
  private readonly mask: number;
  private head = 0;

  constructor(private readonly size: number) {
    const length = 2 ** Math.ceil(Math.log2(size));
    this.entries = Int32Array.from({ length }, (_, entry) => entry);
    this.freeFrom = new Int32Array(length);
    this.mask = length - 1;
  }

  /** The cycle from which `take` has an entry to give. */
  get freeAt(): number {
    return this.taken === this.size ? NEVER : this.freeFrom[this.head];
  }

  take(): number {
    const entry = this.entries[this.head];
    this.head = (this.head + 1) & this.mask;
    this.taken++;
    return entry;
  }

  release(entry: number, from: number): void {
    const { entries, freeFrom, mask } = this;
    let at = (this.head + this.size - this.taken--) & mask;
    for (; at !== this.head && freeFrom[(at - 1) & mask] > from; at = (at - 1) & mask) {
      entries[at] = entries[(at - 1) & mask];
      freeFrom[at] = freeFrom[(at - 1) & mask];
    }
    entries[at] = entry;
    freeFrom[at] = from;
  }
}
