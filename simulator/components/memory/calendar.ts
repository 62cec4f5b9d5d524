const CYCLES = 1 << 13;
const MASK = CYCLES - 1;

/** A resource with one user at a time, such as a bus, which can be booked out of time order. */
export class Calendar {
  /** For each booked cycle, the end of its booking. Older contents lie in the past. */
  private readonly ends = new Int32Array(CYCLES);

  /** Books the first `length` free cycles in a row from `earliest` on, and returns the first. */
  book(earliest: number, length: number): number {
    const { ends } = this;
    let start = earliest;
    for (let cycle = start; cycle < start + length; cycle++) {
      const end = ends[cycle & MASK];
      if (end > cycle && end - cycle < CYCLES) {
        start = end;
        cycle = end - 1;
      }
    }
    for (let cycle = start; cycle < start + length; cycle++) ends[cycle & MASK] = start + length;
    return start;
  }
}
