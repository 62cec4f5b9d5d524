import { counterIfAny, type Tally } from '../../recording/counts.ts';
import type { CacheSettings } from './cache-settings.ts';
import type { Source } from './level.ts';

/** Where one cache's counters are. */
function countersOf(name: CacheSettings['name']) {
  const at = (counter: string): number => counterIfAny(`${name}.${counter}`);
  return {
    accesses: at('accesses'),
    hits: at('hits'),
    misses: at('misses'),
    merges: at('merges'),
    hitCycles: at('hitCycles'),
    missCycles: at('missCycles'),
    refetches: at('refetches'),
    writebacks: at('writebacks'),
    mshrWaitCycles: at('mshrWaitCycles'),
    portWaitCycles: at('portWaitCycles'),
    fillWaitCycles: at('fillWaitCycles'),
    prefetches: at('prefetches'),
    prefetchHits: at('prefetchHits'),
    latePrefetches: at('latePrefetches'),
    instructionAccesses: at('instructionAccesses'),
    /** By `Source`, for demand accesses. */
    missesOf: [at('loadMisses'), at('storeMisses'), at('instructionMisses'), at('walkMisses')],
  };
}

/** What one cache counts. Every demand access is a hit, a merge or a miss. */
export class CacheCounts implements Tally {
  hits = 0;
  merges = 0;
  writebacks = 0;
  prefetches = 0;
  portWaitCycles = 0;
  fillWaitCycles = 0;
  instructionAccesses = 0;
  private misses = 0;
  private readonly at: ReturnType<typeof countersOf>;

  constructor(
    private readonly settings: CacheSettings,
    private readonly counters: Float64Array,
  ) {
    this.at = countersOf(settings.name);
  }

  miss(source: Exclude<Source, Source.Prefetch>, cycles: number, isRefetch: boolean): void {
    const { counters, at } = this;
    this.misses++;
    counters[at.missesOf[source]]++;
    counters[at.missCycles] += cycles;
    if (isRefetch === true) counters[at.refetches]++;
  }

  /** The first use of a line that the prefetcher has asked for. */
  prefetchHit(isLate: boolean): void {
    this.counters[this.at.prefetchHits]++;
    if (isLate) this.counters[this.at.latePrefetches]++;
  }

  /** An access has waited for an MSHR, or for the end of a block. */
  wait(cycles: number): void {
    const { settings, counters, at } = this;
    counters[settings.isBlocking ? at.portWaitCycles : at.mshrWaitCycles] += cycles;
    if (settings.countsRetries && !settings.isBlocking) counters[at.misses]++;
  }

  flush(): void {
    const { settings, counters, at, hits, merges, misses } = this;
    counters[at.accesses] += hits + merges + misses;
    counters[at.hits] += hits + merges;
    counters[at.merges] += merges;
    counters[at.misses] += settings.countsMerges ? misses + merges : misses;
    counters[at.hitCycles] += hits * settings.latency;
    counters[at.writebacks] += this.writebacks;
    counters[at.prefetches] += this.prefetches;
    counters[at.portWaitCycles] += this.portWaitCycles;
    counters[at.fillWaitCycles] += this.fillWaitCycles;
    counters[at.instructionAccesses] += this.instructionAccesses;
    this.hits = this.merges = this.misses = this.writebacks = this.prefetches = 0;
    this.portWaitCycles = this.fillWaitCycles = this.instructionAccesses = 0;
  }
}
