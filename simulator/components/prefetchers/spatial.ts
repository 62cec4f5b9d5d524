import { ABSENT } from '../sentinels.ts';
import { Tags } from '../tags.ts';
import type { Prefetcher, Prefetching, PrefetchSettings } from './prefetcher.ts';

const REGION_SHIFT = 4;
const REGION_LINES = 1 << REGION_SHIFT;
const ACTIVE_REGIONS = 16;

/**
 * Spatial memory streaming (Somogyi et al., ISCA 2006): records which lines of a region are used,
 * under the PC and offset that opened it, and fetches that footprint when they open another.
 */
export class Spatial implements Prefetcher {
  private readonly active = new Tags(ACTIVE_REGIONS, 0, 'lru', 0);
  private readonly triggers = new Int32Array(ACTIVE_REGIONS);
  private readonly footprints = new Int32Array(ACTIVE_REGIONS);
  private readonly learnt: Tags;
  private readonly patterns: Int32Array;

  constructor(
    private readonly cache: Prefetching,
    { entries }: PrefetchSettings,
  ) {
    this.learnt = new Tags(entries, 4, 'lru', 0);
    this.patterns = new Int32Array(this.learnt.entries);
  }

  observe(address: number, pc: number, _wouldMiss: boolean, now: number): void {
    if (pc === 0) return;
    const line = address >>> this.cache.lineShift;
    const region = line >>> REGION_SHIFT;
    const offset = line & (REGION_LINES - 1);
    let entry = this.active.find(region);
    if (entry === ABSENT) {
      entry = this.active.insert(region);
      if (this.active.displaced !== ABSENT) {
        this.learn(this.triggers[entry], this.footprints[entry]);
      }
      this.triggers[entry] = (Math.imul(pc >>> 1, REGION_LINES + 1) + offset) & 0x3fffffff;
      this.footprints[entry] = 0;
      this.replay(this.triggers[entry], region, now);
    } else this.active.touch(region, entry);
    this.footprints[entry] |= 1 << offset;
  }

  private learn(trigger: number, footprint: number): void {
    const known = this.learnt.find(trigger);
    const isSingle = (footprint & (footprint - 1)) === 0;
    if (known !== ABSENT) this.patterns[known] = footprint;
    else if (!isSingle) this.patterns[this.learnt.insert(trigger)] = footprint;
  }

  private replay(trigger: number, region: number, now: number): void {
    const known = this.learnt.find(trigger);
    if (known === ABSENT) return;
    this.learnt.touch(trigger, known);
    for (let offset = 0; offset < REGION_LINES; offset++) {
      if (!(this.patterns[known] & (1 << offset))) continue;
      this.cache.prefetch(((region << REGION_SHIFT) + offset) << this.cache.lineShift, now);
    }
  }
}
