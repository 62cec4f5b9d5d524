/** The ways of one set, from the least recently used to the most, as a ring with a head. */
export class Recency {
  private readonly older: Int32Array;
  private readonly newer: Int32Array;

  /** The head has the number after the last way. */
  constructor(private readonly head: number) {
    const length = head + 1;
    this.older = new Int32Array(length).map((_, way) => (way + head) % length);
    this.newer = new Int32Array(length).map((_, way) => (way + 1) % length);
  }

  get oldest(): number {
    return this.newer[this.head];
  }

  touch(way: number): void {
    const { older, newer, head } = this;
    newer[older[way]] = newer[way];
    older[newer[way]] = older[way];
    const newest = older[head];
    newer[newest] = way;
    older[way] = newest;
    newer[way] = head;
    older[head] = way;
  }
}
