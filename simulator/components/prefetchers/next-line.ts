import type { Prefetcher, Prefetching, PrefetchSettings } from './prefetcher.ts';

/** On a miss, or the first use of a prefetched line, fetches lines that follow. */
export class NextLine implements Prefetcher {
  constructor(
    private readonly cache: Prefetching,
    private readonly settings: PrefetchSettings,
  ) {}

  observe(address: number, _pc: number, wouldMiss: boolean, now: number): void {
    if (!wouldMiss) return;
    const { distance, degree } = this.settings;
    for (let ahead = distance; ahead < distance + degree; ahead++) {
      this.cache.prefetch((address + (ahead << this.cache.lineShift)) | 0, now);
    }
  }
}
