/** Equal resources that are each held for a time: MSHRs, page walkers, functional units. */
export class Pool {
  /** The cycle from which one of them is free. */
  freeAt = 0;
  /** When each is free, in rising order from `first` round the ring. */
  private readonly until: Int32Array;
  private first = 0;

  constructor(private readonly size: number) {
    this.until = new Int32Array(size);
  }

  /** The cycle from which two of them are free; with only one, that one. */
  get twoFreeAt(): number {
    return this.until[this.after(this.first)];
  }

  /** Holds the one that is free first. It is mostly free last, so the ring stays sorted cheaply. */
  holdUntil(cycle: number): void {
    const { until } = this;
    let at = this.first;
    this.first = this.after(at);
    while (at !== this.first) {
      const before = this.before(at);
      if (until[before] <= cycle) break;
      until[at] = until[before];
      at = before;
    }
    until[at] = cycle;
    this.freeAt = until[this.first];
  }

  /** Makes the one that is held until `from`, or else the first, free at `to` instead. */
  move(from: number, to: number): void {
    const { until } = this;
    let at = this.first;
    for (let left = this.size; left > 0 && until[at] !== from; left--) at = this.after(at);
    // The earlier ones close the gap, which leaves the first place free to be held anew.
    for (; at !== this.first; at = this.before(at)) until[at] = until[this.before(at)];
    this.holdUntil(to);
  }

  private before(at: number): number {
    return (at === 0 ? this.size : at) - 1;
  }

  private after(at: number): number {
    return at + 1 === this.size ? 0 : at + 1;
  }
}
