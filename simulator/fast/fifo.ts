/** One entry of a ring. Rings are linked objects, which V8 walks faster than it indexes an array. */
export class Entry {
  freeAt = 0;
  /** In the ROB: the slot cause of waiting for its instruction. */
  cause = 0;
  next: Entry = this;
}

/** A queue whose entries are taken and given back in program order. */
export class Fifo {
  /** The entry that was taken longest ago, and is taken next. */
  oldest = new Entry();

  constructor(readonly size: number) {
    let last = this.oldest;
    for (let i = 1; i < size; i++) {
      last.next = new Entry();
      last = last.next;
    }
    last.next = this.oldest;
  }

  /** Takes the next entry, and holds it until a cycle. */
  holdUntil(cycle: number): void {
    const { oldest } = this;
    oldest.freeAt = cycle;
    this.oldest = oldest.next;
  }

  /** Of the entries taken so far, those that are still held in a cycle. */
  heldAt(cycle: number): number {
    let held = this.size;
    for (let entry = this.oldest; held > 0 && entry.freeAt <= cycle; entry = entry.next) held--;
    return held;
  }

  /** When the entry that was taken so many turns ago is free; 1 is the last. */
  freeAtOf(turnsAgo: number): number {
    let entry = this.oldest;
    for (let turns = this.size; turns > turnsAgo; turns--) entry = entry.next;
    return entry.freeAt;
  }
}
