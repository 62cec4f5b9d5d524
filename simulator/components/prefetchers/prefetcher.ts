export interface Prefetcher {
  /**
   * Sees a demand access. `wouldMiss`: it missed, or was the first to use a prefetched line.
   * `pc` is 0 where it is not known.
   */
  observe(address: number, pc: number, wouldMiss: boolean, now: number): void;
}

/** The cache that a prefetcher works for. */
export interface Prefetching {
  readonly lineShift: number;
  prefetch(address: number, now: number): void;
}

export interface PrefetchSettings {
  degree: number;
  distance: number;
  /** A power of two. */
  entries: number;
}
