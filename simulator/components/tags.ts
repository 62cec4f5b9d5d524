import { type PolicyName, Replacement } from './replacement.ts';

export const ABSENT = -1;
const HINTS = 1 << 10;
/** With more ways than this, an index finds a key faster than a search of its set. */
const SEARCHED_WAYS = 32;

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
  private readonly index: Map<number, number> | null;
  private vacancies: number;
  /** Touching an entry twice in a row changes nothing. */
  private touchedLast = ABSENT;

  /** 0 ways: fully associative. */
  constructor(entries: number, ways: number, policy: PolicyName, seed: number) {
    this.ways = Math.max(1, ways === 0 ? entries : Math.min(ways, entries));
    this.sets = Math.max(1, Math.floor(entries / this.ways));
    this.setMask = this.sets & (this.sets - 1) ? -1 : this.sets - 1;
    this.stored = new Int32Array(this.sets * this.ways);
    this.replacement = new Replacement(policy, this.sets, this.ways, seed);
    this.index = this.ways > SEARCHED_WAYS ? new Map() : null;
    this.vacancies = this.stored.length;
  }

  get entries(): number {
    return this.stored.length;
  }

  setOf(key: number): number {
    return this.setMask >= 0 ? key & this.setMask : key % this.sets;
  }

  /** The entry that holds the key, or `ABSENT`. */
  find(key: number): number {
    const hinted = this.hints[key & (HINTS - 1)];
    return this.stored[hinted] === ((key + 1) | 0) ? hinted : this.search(key);
  }

  touch(key: number, entry: number): void {
    if (entry === this.touchedLast) return;
    this.touchedLast = entry;
    const set = this.setOf(key);
    this.replacement.touch(set, entry - Math.imul(set, this.ways));
  }

  /** Marks as just used the way that the key's set would give up next. */
  touchVictim(key: number): void {
    const set = this.setOf(key);
    this.touch(key, set * this.ways + this.replacement.victim(set));
  }

  insert(key: number): number {
    const { stored, ways } = this;
    const set = this.setOf(key);
    const base = set * ways;
    let way = this.vacancies === 0 || this.replacement.isBlind ? ways : 0;
    while (way < ways && stored[base + way] !== 0) way++;
    if (way === ways) way = this.replacement.victim(set);
    const entry = base + way;
    this.displaced = (stored[entry] - 1) | 0;
    this.remove(entry);
    this.vacancies--;
    stored[entry] = key + 1;
    this.index?.set(key, entry);
    this.hints[key & (HINTS - 1)] = entry;
    this.touchedLast = ABSENT;
    this.replacement.filled(set, way);
    return entry;
  }

  remove(entry: number): void {
    if (this.stored[entry] === 0) return;
    this.index?.delete((this.stored[entry] - 1) | 0);
    this.stored[entry] = 0;
    this.vacancies++;
  }

  clear(): void {
    this.stored.fill(0);
    this.index?.clear();
    this.vacancies = this.stored.length;
  }

  private search(key: number): number {
    const { stored, index } = this;
    const tag = (key + 1) | 0;
    let entry = index === null ? this.setOf(key) * this.ways : (index.get(key) ?? ABSENT);
    if (index === null) {
      const end = entry + this.ways;
      while (entry < end && stored[entry] !== tag) entry++;
      if (entry === end) return ABSENT;
    }
    if (entry !== ABSENT) this.hints[key & (HINTS - 1)] = entry;
    return entry;
  }
}
