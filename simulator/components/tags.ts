import { type PolicyName, Replacement } from './replacement.ts';

export const ABSENT = -1;
const HINTS = 1 << 10;

/**
 * The tags of a set-associative table: a cache, a TLB or a BTB. Keys lie in [0, 2^31). The owner
 * keeps its data in arrays indexed by entry.
 */
export class Tags {
  /** The key that the last `insert` displaced, or `ABSENT`. */
  displaced = ABSENT;
  readonly sets: number;
  /** The key plus one, so that fresh memory is an empty table. */
  private readonly stored: Int32Array;
  /** Where a key was last found, which saves most searches of a set. */
  private readonly hints = new Int32Array(HINTS);
  private readonly replacement: Replacement;
  private readonly ways: number;
  private readonly setMask: number;

  /** 0 ways: fully associative. */
  constructor(entries: number, ways: number, policy: PolicyName, seed: number) {
    this.ways = Math.max(1, ways === 0 ? entries : Math.min(ways, entries));
    this.sets = Math.max(1, Math.floor(entries / this.ways));
    this.setMask = this.sets & (this.sets - 1) ? -1 : this.sets - 1;
    this.stored = new Int32Array(this.sets * this.ways);
    this.replacement = new Replacement(policy, this.sets, this.ways, seed);
  }

  get entries(): number {
    return this.stored.length;
  }

  setOf(key: number): number {
    return this.setMask >= 0 ? key & this.setMask : key % this.sets;
  }

  /** The entry that holds the key, or `ABSENT`. */
  find(key: number): number {
    const { stored } = this;
    const tag = (key + 1) | 0;
    const hinted = this.hints[key & (HINTS - 1)];
    if (stored[hinted] === tag) return hinted;
    const base = this.setOf(key) * this.ways;
    for (let entry = base; entry < base + this.ways; entry++) {
      if (stored[entry] !== tag) continue;
      this.hints[key & (HINTS - 1)] = entry;
      return entry;
    }
    return ABSENT;
  }

  touch(key: number, entry: number): void {
    const set = this.setOf(key);
    this.replacement.touch(set, entry - set * this.ways);
  }

  /** Marks as just used the way that the key's set would give up next. */
  touchVictim(key: number): void {
    const set = this.setOf(key);
    this.replacement.touch(set, this.replacement.victim(set));
  }

  insert(key: number): number {
    const set = this.setOf(key);
    const base = set * this.ways;
    let way = this.replacement.isBlind ? this.ways : 0;
    while (way < this.ways && this.stored[base + way] !== 0) way++;
    if (way === this.ways) way = this.replacement.victim(set);
    this.displaced = (this.stored[base + way] - 1) | 0;
    this.stored[base + way] = key + 1;
    this.replacement.filled(set, way);
    return base + way;
  }

  remove(entry: number): void {
    this.stored[entry] = 0;
  }

  clear(): void {
    this.stored.fill(0);
  }
}
