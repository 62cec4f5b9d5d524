/** The sets of a cache in which a miss keeps out every access to another line. */
export class SetLocks {
  private readonly lines: Int32Array;
  private readonly ends: Int32Array;

  constructor(private readonly sets: number) {
    this.lines = new Int32Array(sets);
    this.ends = new Int32Array(sets);
  }

  lock(line: number, until: number): void {
    this.lines[line % this.sets] = line;
    this.ends[line % this.sets] = until;
  }

  /** The cycle from which an access to the line may begin. */
  openAt(line: number): number {
    return this.lines[line % this.sets] === line ? 0 : this.ends[line % this.sets];
  }
}
