import { KiB } from '../../analysis/vocabulary/bits.ts';
import type { Component } from '../../analysis/vocabulary/components.ts';
import type { Bug, Patch } from './bug.ts';

function bug(
  name: string,
  component: Component,
  preset: string,
  patch: Patch,
  setting?: Patch,
): Bug {
  return { name, components: [component], preset, patch, setting };
}

/** Bugs that have been found in real simulators, while aligning them or in public reports. */
export const KNOWN_BUGS: Bug[] = [
  bug('coarse store-load overlap check', 'memory-dependence', 'xiangshan', {
    'lsu.overlapBytes': 64,
  }),
  bug('merged misses each update PLRU', 'l1d', 'out-of-order', { 'l1d.touchOnMerge': true }),
  bug(
    'page-walk cache drops clean lines',
    'tlb',
    'xiangshan',
    { 'walk.dropsCleanLines': true },
    {
      'l2.inclusion': 'exclusive',
      'l3.size': 0,
      'dtlb.entries': 16,
      'l2tlb.entries': 0,
      'walk.cacheSize': 512,
    },
  ),
  bug('prefetcher with poor coverage', 'prefetcher', 'out-of-order', { 'l1d.prefetchEntries': 1 }),
  bug('two prefetchers hinder each other', 'prefetcher', 'out-of-order', {
    'l1d.prefetcher': 'next-line+stride',
  }),
  bug(
    'merged stores lose their PC',
    'prefetcher',
    'out-of-order',
    { 'lsu.mergedStoresKeepPc': false },
    { 'lsu.storeMerging': true },
  ),
  bug('BTB misses on one side', 'branch-predictor', 'xiangshan', { 'branch.btbEntries': 64 }),
  bug('decode redirects counted as mispredictions', 'counters', 'out-of-order', {
    'count.decodeRedirects': true,
  }),
  bug('idle cycles left out of the stack', 'counters', 'xiangshan', { 'count.idleSlots': false }),
  bug('slow ROB walk outlasts the bubble', 'recovery', 'xiangshan', { 'core.walkWidth': 1 }),
  bug('long redirect bubble masks the walk', 'frontend', 'xiangshan', { 'core.frontendDepth': 16 }),
  bug('bubble whenever dispatch unblocks', 'width', 'out-of-order', { 'core.restartBubble': 1 }),
  bug('false dependence on the destination', 'execute', 'out-of-order', {
    'core.falseDependence': 'all',
  }),
  bug('false dependence in floating point', 'execute', 'xiangshan', {
    'core.falseDependence': 'float',
  }),
  bug('fewer loads a cycle than load units', 'l1d', 'xiangshan', { 'l1d.ports': 1 }),
  bug('one divider instead of two', 'execute', 'xiangshan', { 'units.div.count': 1 }),
  bug('pipelined divider', 'execute', 'out-of-order', { 'units.div.pipelined': true }),
  bug(
    'fixed division latency',
    'execute',
    'in-order',
    { 'units.div.earlyExit': 'none' },
    { 'units.div.earlyExit': 'quotient' },
  ),
  bug(
    'fill bandwidth not modelled',
    'l1d',
    'out-of-order',
    { 'l1d.fillBytes': 0 },
    { 'l1d.fillBytes': 4, 'l1d.size': 16 * KiB },
  ),
  bug('one miss outstanding', 'l1d', 'xiangshan', { 'l1d.mshrs': 1 }),
  bug('merged misses counted again', 'counters', 'xiangshan', { 'count.mergedMisses': true }),
  bug('retried misses counted again', 'counters', 'out-of-order', { 'count.retriedMisses': true }),
];
