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
      const before = (at === 0 ? this.size : at) - 1;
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
    const at = until.indexOf(from);
    until[at < 0 ? this.first : at] = to;
    until.sort();
    this.first = 0;
    this.freeAt = until[0];
  }

  private after(at: number): number {
    return at + 1 === this.size ? 0 : at + 1;
  }
}
