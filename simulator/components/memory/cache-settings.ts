import type { CacheName } from '../../../analysis/vocabulary/counters.ts';
import type { Parameters } from '../../parameters/schema.ts';
import type { PolicyName } from '../replacement.ts';
import { Depth } from './level.ts';

/** What sets one cache apart from another. */
export interface CacheSettings {
  /** The prefix of its counters. */
  name: CacheName | 'walkCache';
  depth: Depth;
  size: number;
  ways: number;
  lineSize: number;
  latency: number;
  mshrs: number;
  replacement: PolicyName;
  seed: number;
  fillBytes: number;
  ports: number;
  banks: number;
  isPerfect: boolean;
  isBlocking: boolean;
  locksSets: boolean;
  writesThrough: boolean;
  writesBackFirst: boolean;
  writebackPenalty: number;
  /** Cycles for which an MSHR stays taken after its data has arrived. */
  mshrHold: number;
  /** Cycles by which a fill is slower than the next level, or quicker. */
  missPenalty: number;
  touchesOnMerge: boolean;
  inclusion: Parameters['l2.inclusion'];
  dropsCleanLines: boolean;
  countsMerges: boolean;
  countsRetries: boolean;
}

const DEPTHS = { l1i: Depth.L1, l1d: Depth.L1, l2: Depth.L2, l3: Depth.L3 };

export function cacheSettings(p: Parameters, name: CacheName): CacheSettings {
  const holdsData = name !== 'l1i';
  return {
    name,
    depth: DEPTHS[name],
    size: p[`${name}.size`],
    ways: p[`${name}.ways`],
    lineSize: p[`${name}.lineSize`],
    latency: p[`${name}.latency`],
    mshrs: p[`${name}.mshrs`],
    replacement: p[`${name}.replacement`],
    seed: p.seed + DEPTHS[name],
    fillBytes: p[`${name}.fillBytes`],
    ports: holdsData ? p[`${name}.ports`] : 0,
    banks: holdsData ? p[`${name}.banks`] : 1,
    isPerfect: p[`${name}.perfect`],
    isBlocking: holdsData && p[`${name}.blocking`],
    locksSets: name === 'l1d' && p['l1d.locksSets'],
    writesThrough: holdsData && p[`${name}.writePolicy`] === 'write-through',
    writesBackFirst: holdsData && p[`${name}.writebackFirst`],
    writebackPenalty: name === 'l1d' ? p['l1d.writebackPenalty'] : 0,
    mshrHold: name === 'l1d' ? p['l1d.mshrHold'] : 0,
    missPenalty: holdsData ? 0 : p['l1i.missPenalty'],
    touchesOnMerge: holdsData && p[`${name}.touchOnMerge`],
    inclusion: name === 'l2' || name === 'l3' ? p[`${name}.inclusion`] : 'non-inclusive',
    dropsCleanLines: false,
    countsMerges: p['count.mergedMisses'],
    countsRetries: p['count.retriedMisses'],
  };
}

/** The page-walk cache: lines of page tables, beside the first-level caches. */
export function walkCacheSettings(p: Parameters): CacheSettings {
  return {
    ...cacheSettings(p, 'l1i'),
    name: 'walkCache',
    size: p['walk.cacheSize'],
    ways: 0,
    lineSize: p[p['l2.size'] > 0 ? 'l2.lineSize' : 'l1d.lineSize'],
    latency: 1,
    mshrs: p['walk.walkers'],
    replacement: 'lru',
    fillBytes: 0,
    missPenalty: 0,
    isPerfect: false,
    dropsCleanLines: p['walk.dropsCleanLines'],
  };
}
