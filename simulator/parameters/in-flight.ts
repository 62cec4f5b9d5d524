import type { Parameters } from './schema.ts';

/** The structures that hold work in flight, each after those that feed it. */
export const BUFFERS = [
  'core.robSize',
  'core.issueQueueSize',
  'core.loadQueueSize',
  'core.storeQueueSize',
  'l1d.mshrs',
  'l2.mshrs',
  'l3.mshrs',
] as const;
export type Buffer = (typeof BUFFERS)[number];

const SLOW_UNITS = ['mul', 'div', 'fadd', 'fmul', 'fdiv', 'fmisc'] as const;
const DATA_CACHES = ['l1d', 'l2', 'l3'] as const;

const isInOrder = (p: Parameters): boolean => p['core.issueOrder'] === 'in-order';

const goesOnUnderMiss = (p: Parameters): boolean =>
  !isInOrder(p) || (p['core.stallOn'] === 'use' && !p['units.load.blocking']);

/** The caches that a miss in this one goes through. */
const cachesBelow = (p: Parameters, level: number) =>
  DATA_CACHES.slice(level + 1).filter((cache) => p[`${cache}.size`] > 0);

const missCycles = (p: Parameters, level: number): number =>
  cachesBelow(p, level).reduce((sum, cache) => sum + p[`${cache}.latency`], p['memory.latency']);

/** Instructions of one class a cycle. */
function rateOf(p: Parameters, unit: 'alu' | 'load' | 'store'): number {
  const latency = unit === 'load' ? p['l1d.latency'] : p[`units.${unit}.latency`];
  if (isInOrder(p) && p[`units.${unit}.blocking`]) return 1 / latency;
  const isSingle = isInOrder(p) && unit !== 'alu' && p['core.pairing'] === 'alu-second';
  return Math.min(
    isSingle ? 1 : p[`units.${unit === 'store' && p['lsu.sharedPort'] ? 'load' : unit}.count`],
    p['core.dispatchWidth'],
    p['core.fetchWidth'],
    Math.min(p['l1i.lineSize'], p['core.fetchAlignment'] || p['l1i.lineSize']) / 4,
  );
}

/** In order, instructions pile up only behind one slow instruction that lets them issue. */
function issuedUnderStall(p: Parameters, unit: 'alu' | 'load' | 'store'): number {
  if (!isInOrder(p)) return Number.POSITIVE_INFINITY;
  const passesMiss = goesOnUnderMiss(p) && !(unit === 'load' && p['l1d.blocking']);
  const stalls = SLOW_UNITS.filter((slow) => !p[`units.${slow}.blocking`]).map(
    (slow) => p[`units.${slow}.latency`],
  );
  return Math.max(passesMiss ? missCycles(p, 0) : 0, ...stalls) * rateOf(p, unit);
}

/** The misses that loads, or stores, can have in flight at a cache before the first is back. */
function missesAt(p: Parameters, level: number): number {
  if (p['l1d.blocking']) return 1;
  const replayed = isInOrder(p) ? 0 : p['core.replayQueueSize'];
  const issuing = Math.min(missCycles(p, level), replayed || Number.POSITIVE_INFINITY);
  const loads = Math.min(p['core.loadQueueSize'], p['core.robSize'], issuing * rateOf(p, 'load'));
  const storesOverlap = p['lsu.storeMiss'] === 'overlap' && p['l1d.writePolicy'] === 'write-back';
  const stores = missCycles(p, level) * rateOf(p, 'store');
  const cache = DATA_CACHES[level];
  const transfer = p[`${cache}.lineSize`] / (p[`${cache}.fillBytes`] || Number.POSITIVE_INFINITY);
  const isLast = cachesBelow(p, level).length === 0;
  return Math.min(
    Math.max(goesOnUnderMiss(p) ? loads : 1, storesOverlap ? stores : 1),
    ...DATA_CACHES.slice(0, level).map((inner) => p[`${inner}.mshrs`]),
    isLast
      ? p['memory.latency'] / Math.max(p['memory.interval'], transfer)
      : Number.POSITIVE_INFINITY,
  );
}

/** The entries that the rest of a core can keep busy. A structure with as many is never the limit. */
export function mostInFlight(key: Buffer, p: Parameters): number {
  const rob = p['core.robSize'];
  switch (key) {
    case 'core.robSize':
      return issuedUnderStall(p, 'alu');
    case 'core.issueQueueSize':
      return rob;
    case 'core.loadQueueSize':
      return Math.min(rob, issuedUnderStall(p, 'load'));
    case 'core.storeQueueSize':
      return p['lsu.storeMiss'] === 'stall' ? 0 : Math.min(rob, issuedUnderStall(p, 'store'));
    default:
      return missesAt(
        p,
        DATA_CACHES.findIndex((cache) => key === `${cache}.mshrs`),
      );
  }
}
