import type { CacheName } from '../../../analysis/vocabulary/counters.ts';
import type { Parameters } from '../../parameters/schema.ts';
import { BestOffset } from './best-offset.ts';
import { NextLine } from './next-line.ts';
import type { Prefetcher, Prefetching } from './prefetcher.ts';
import { Spatial } from './spatial.ts';
import { Stride } from './stride.ts';

const KINDS = {
  'next-line': NextLine,
  stride: Stride,
  'best-offset': BestOffset,
  spatial: Spatial,
};

export function prefetchersOf(p: Parameters, name: CacheName, cache: Prefetching): Prefetcher[] {
  const settings = {
    degree: p[`${name}.prefetchDegree`],
    distance: p[`${name}.prefetchDistance`],
    entries: p[`${name}.prefetchEntries`],
  };
  const chosen = p[`${name}.prefetcher`].split('+');
  return Object.entries(KINDS)
    .filter(([kind]) => chosen.includes(kind))
    .map(([, Kind]) => new Kind(cache, settings));
}
