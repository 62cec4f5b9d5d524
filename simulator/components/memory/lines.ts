import { ABSENT } from '../sentinels.ts';
import { Tags } from '../tags.ts';
import type { CacheSettings } from './cache-settings.ts';
import type { Depth } from './level.ts';

export const enum State {
  Clean,
  Dirty = 1,
  /** Fetched by this cache's prefetcher, and not used since. */
  Prefetched = 2,
}

/** The words of an entry lie side by side, so that a large cache costs the host one miss for them. */
const enum Word {
  Arrival,
  /** `State` bits, and above them the `Depth` that the data comes from. */
  State,
}

const enum Shift {
  Entry = 1,
  Origin = 2,
}

/** The lines that a cache holds: their tags, their states, and when their data arrives. */
export class Lines {
  readonly tags: Tags;
  /** Whether the line that the last `insert` displaced was dirty. */
  displacedDirty = false;
  private readonly words: Int32Array;
  /** Per set, the line that it evicted last, plus one. */
  private readonly evicted: Int32Array;

  constructor({ size, lineSize, ways, replacement, seed }: CacheSettings) {
    this.tags = new Tags(Math.floor(size / lineSize), ways, replacement, seed);
    this.words = new Int32Array(this.tags.entries << Shift.Entry);
    this.evicted = new Int32Array(this.tags.sets);
  }

  arrivalOf(entry: number): number {
    return this.words[(entry << Shift.Entry) | Word.Arrival];
  }

  originOf(entry: number): Depth {
    return this.words[(entry << Shift.Entry) | Word.State] >> Shift.Origin;
  }

  is(entry: number, state: State): boolean {
    return (this.words[(entry << Shift.Entry) | Word.State] & state) !== 0;
  }

  mark(entry: number, state: State): void {
    this.words[(entry << Shift.Entry) | Word.State] |= state;
  }

  unmark(entry: number, state: State): void {
    this.words[(entry << Shift.Entry) | Word.State] &= ~state;
  }

  /** Gives the line an entry, whose data counts as there until `expect` says otherwise. */
  insert(line: number, state: State): number {
    const { tags, words } = this;
    const entry = tags.insert(line);
    this.displacedDirty = tags.displaced !== ABSENT && this.is(entry, State.Dirty);
    if (tags.displaced !== ABSENT) this.evicted[tags.setOf(line)] = tags.displaced + 1;
    words[(entry << Shift.Entry) | Word.Arrival] = 0;
    words[(entry << Shift.Entry) | Word.State] = state;
    return entry;
  }

  expect(entry: number, arrival: number, origin: Depth): void {
    this.words[(entry << Shift.Entry) | Word.Arrival] = arrival;
    this.words[(entry << Shift.Entry) | Word.State] |= origin << Shift.Origin;
  }

  wasEvictedLast(line: number): boolean {
    return this.evicted[this.tags.setOf(line)] === line + 1;
  }
}
