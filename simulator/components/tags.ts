import { type PolicyName, Replacement } from './replacement.ts';
import { ABSENT } from './sentinels.ts';

/** With more ways than this, chains of keys with the same hash are quicker to search than a set. */
const SEARCHED_WAYS = 8;

const enum Hash {
  Count = 1 << 10,
  Mask = Count - 1,
}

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
  private readonly hints = new Int32Array(Hash.Count);
  private readonly replacement: Replacement;
  private readonly ways: number;
  private readonly setMask: number;
  /** Per entry and then per hash: the next entry of its chain. Null where sets are searched. */
  private readonly chains: Int32Array | null;
  private vacancies: number;
  /** Per set, the entry that was touched last, plus one. Touching it again changes nothing. */
  private readonly touchedLast: Int32Array;

  /** 0 ways: fully associative. */
  constructor(entries: number, ways: number, policy: PolicyName, seed: number) {
    this.ways = Math.max(1, ways === 0 ? entries : Math.min(ways, entries));
    this.sets = Math.max(1, Math.floor(entries / this.ways));
    this.setMask = this.sets & (this.sets - 1) ? -1 : this.sets - 1;
    this.stored = new Int32Array(this.sets * this.ways);
    this.touchedLast = new Int32Array(this.sets);
    this.replacement = new Replacement(policy, this.sets, this.ways, seed);
    const isChained = this.ways > SEARCHED_WAYS && this.sets < this.ways;
    this.chains = isChained ? new Int32Array(this.entries + Hash.Count).fill(ABSENT) : null;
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
    const hinted = this.hints[key & Hash.Mask];
    return this.stored[hinted] === ((key + 1) | 0) ? hinted : this.search(key);
  }

  touch(key: number, entry: number): void {
    const set = this.setOf(key);
    if (this.touchedLast[set] === entry + 1) return;
    this.touchedLast[set] = entry + 1;
    this.replacement.touch(set, entry - Math.imul(set, this.ways));
  }

  /** Marks as just used the way that the key's set would give up next. */
  touchVictim(key: number): void {
    const set = this.setOf(key);
    this.touch(key, set * this.ways + this.replacement.victim(set));
  }

  insert(key: number): number {
    const { stored, ways, chains } = this;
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
    if (chains !== null) {
      chains[entry] = chains[this.headOf(key)];
      chains[this.headOf(key)] = entry;
    }
    this.hints[key & Hash.Mask] = entry;
    this.touchedLast[set] = 0;
    this.replacement.filled(set, way);
    return entry;
  }

  remove(entry: number): void {
    const { stored, chains } = this;
    if (stored[entry] === 0) return;
    if (chains !== null) {
      let link = this.headOf((stored[entry] - 1) | 0);
      while (chains[link] !== entry) link = chains[link];
      chains[link] = chains[entry];
    }
    stored[entry] = 0;
    this.vacancies++;
  }

  clear(): void {
    this.stored.fill(0);
    this.chains?.fill(ABSENT);
    this.vacancies = this.stored.length;
  }

  /** Where the chain of a key starts. Folding in higher bits spreads keys a power of two apart. */
  private headOf(key: number): number {
    return this.entries + ((key ^ (key >>> 10)) & Hash.Mask);
  }

  private search(key: number): number {
    const { stored, chains } = this;
    const tag = (key + 1) | 0;
    let entry: number;
    if (chains === null) {
      entry = this.setOf(key) * this.ways;
      const end = entry + this.ways;
      while (entry < end && stored[entry] !== tag) entry++;
      if (entry === end) return ABSENT;
    } else {
      entry = chains[this.headOf(key)];
      while (entry !== ABSENT && stored[entry] !== tag) entry = chains[entry];
      if (entry === ABSENT) return ABSENT;
    }
    this.hints[key & Hash.Mask] = entry;
    return entry;
  }
}
