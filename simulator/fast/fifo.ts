/** A queue whose entries are taken and given back in program order. */
export class Fifo {
  /** The cycle from which the next entry is free. */
  freeAt = 0;
  private readonly releases: Int32Array;
  private next = 0;

  constructor(size: number) {
    this.releases = new Int32Array(size);
  }

  /** Takes the next entry, and holds it until a cycle. */
  holdUntil(cycle: number): void {
    const { releases } = this;
    releases[this.next] = cycle;
    this.next = this.next + 1 === releases.length ? 0 : this.next + 1;
    this.freeAt = releases[this.next];
  }
}
