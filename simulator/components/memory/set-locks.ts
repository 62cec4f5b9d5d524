import type { Tags } from '../tags.ts';

/** The sets of a cache in which a miss keeps out every access to another line. */
export class SetLocks {
  private readonly lines: Int32Array;
  private readonly ends: Int32Array;

  constructor(private readonly tags: Tags) {
    this.lines = new Int32Array(tags.sets);
    this.ends = new Int32Array(tags.sets);
  }

  lock(line: number, until: number): void {
    const set = this.tags.setOf(line);
    this.lines[set] = line;
    this.ends[set] = until;
  }

  /** The cycle from which an access to the line may begin. */
  openAt(line: number): number {
    const set = this.tags.setOf(line);
    return this.lines[set] === line ? 0 : this.ends[set];
  }
}
