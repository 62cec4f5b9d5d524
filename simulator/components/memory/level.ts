/** On whose behalf a level is accessed. */
export const enum Source {
  Load,
  Store,
  Fetch,
  Walk,
  Prefetch,
}

/** What served an access. The numbers are those of a trace's `level` column. */
export const enum Depth {
  L1 = 1,
  L2,
  L3,
  Memory,
}

/**
 * A cache or memory. An access books the resources that it needs at once and returns the cycle at
 * which it ends, so no level is stepped.
 */
export interface Level {
  /** What served the last read. */
  servedBy: Depth;
  read(address: number, now: number, source: Source, pc: number): number;
  /** Takes a victim or a written-through store from the level above. */
  accept(address: number, now: number, isDirty: boolean): number;
}
