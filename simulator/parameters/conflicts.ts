import { CACHES, type CacheName } from '../../analysis/vocabulary/counters.ts';
import type { Parameters } from './schema.ts';

function geometryConflict(p: Parameters, cache: CacheName): string | null {
  const size = p[`${cache}.size`];
  const ways = p[`${cache}.ways`];
  const setBytes = ways * p[`${cache}.lineSize`];
  if (size % setBytes === 0) return null;
  return `${cache}.size (${size}) is not a whole number of sets: make it a multiple of ${cache}.ways × ${cache}.lineSize (${setBytes}).`;
}

function nestingConflict(p: Parameters, inner: CacheName, outer: 'l2' | 'l3'): string | null {
  if (p[`${inner}.size`] === 0 || p[`${outer}.size`] === 0) return null;
  const [innerLine, outerLine] = [p[`${inner}.lineSize`], p[`${outer}.lineSize`]];
  if (innerLine > outerLine) {
    return `${outer} cannot fill a line of ${inner} (${innerLine} bytes) from one of its own (${outerLine}): raise ${outer}.lineSize.`;
  }
  if (p[`${outer}.inclusion`] === 'exclusive' && innerLine !== outerLine) {
    return `An exclusive ${outer} swaps whole lines with ${inner}: give both the same lineSize.`;
  }
  if (p[`${outer}.inclusion`] === 'inclusive' && p[`${outer}.size`] < p[`${inner}.size`]) {
    return `An inclusive ${outer} cannot be smaller than ${inner}: raise ${outer}.size or change ${outer}.inclusion.`;
  }
  return null;
}

/** Why no core can have these parameters, each of which is legal alone; null if one can. */
export function conflictIn(p: Parameters): string | null {
  if (p['l3.size'] > 0 && p['l2.size'] === 0) {
    return 'There is an l3 but no l2: set l3.size to 0 as well, or describe that cache as l2.';
  }
  if (p['lsu.storeMiss'] === 'stall' && p['core.issueOrder'] !== 'in-order') {
    return 'lsu.storeMiss=stall stops an in-order pipeline: use wait or overlap out of order.';
  }
  if (p['units.div.earlyExit'] !== 'none' && p['units.div.minLatency'] > p['units.div.latency']) {
    return 'units.div.minLatency exceeds units.div.latency, which is the longest division: lower it.';
  }
  const conflicts = [
    ...CACHES.map((cache) => geometryConflict(p, cache)),
    nestingConflict(p, 'l1i', 'l2'),
    nestingConflict(p, 'l1d', 'l2'),
    nestingConflict(p, 'l2', 'l3'),
  ];
  return conflicts.find((conflict) => conflict !== null) ?? null;
}
