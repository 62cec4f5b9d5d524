/** Equal resources that are each held for a time: MSHRs, page walkers, functional units. */
export class Pool {
  /** The cycle from which one of them is free. */
  freeAt = 0;
  private readonly until: Int32Array;
  private first = 0;

  constructor(size: number) {
    this.until = new Int32Array(size);
  }

  /** Holds the one that is free first. */
  holdUntil(cycle: number): void {
    const { until } = this;
    until[this.first] = cycle;
    let first = 0;
    for (let i = 1; i < until.length; i++) if (until[i] < until[first]) first = i;
    this.first = first;
    this.freeAt = until[first];
  }

  countFree(now: number): number {
    let free = 0;
    for (let i = 0; i < this.until.length; i++) if (this.until[i] <= now) free++;
    return free;
  }
}
