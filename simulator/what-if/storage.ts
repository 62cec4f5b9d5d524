import { CACHES, type CacheName } from '../../analysis/vocabulary/counters.ts';
import type { Parameters } from '../parameters/schema.ts';

const ADDRESS_BITS = 40;
const PAGE_BITS = 12;
const WORD_BITS = 64;
/** Valid, dirty and replacement state. */
const LINE_STATE_BITS = 4;
/** What a pipeline keeps of a decoded instruction. */
const INSTRUCTION_BITS = 64;
/** Of an entry that matches part of an address. */
const PARTIAL_TAG_BITS = 16;
/** A counter; for TAGE also a tag and a usefulness bit. */
const DIRECTION_BITS = { static: 0, bimodal: 2, gshare: 2, tage: 14 };

/** An array of the core. Each port adds a word line and a bit line to every cell. */
type Structure = [entries: number, bitsEach: number, ports: number];

function cacheStructures(p: Parameters, name: CacheName): Structure[] {
  const [size, lineSize] = [p[`${name}.size`], p[`${name}.lineSize`]];
  if (size === 0) return [];
  const tagBits = ADDRESS_BITS - Math.log2(size / p[`${name}.ways`]);
  const ports = p[`${name}.ports`] || (name === 'l1d' ? p['units.load.count'] : 1);
  const prefetchers = p[`${name}.prefetcher`]
    .split('+')
    .filter((kind) => kind !== 'none' && kind !== 'next-line');
  return [
    [size / lineSize, 8 * lineSize + tagBits + LINE_STATE_BITS, ports],
    [p[`${name}.mshrs`], 8 * lineSize + ADDRESS_BITS, 1],
    [prefetchers.length * p[`${name}.prefetchEntries`], PARTIAL_TAG_BITS + ADDRESS_BITS, 1],
  ];
}

function windowStructures(p: Parameters): Structure[] {
  const width = p['core.dispatchWidth'];
  const [loads, stores] = [p['units.load.count'], p['units.store.count']];
  const shared: Structure[] = [
    [p['core.fetchQueueSize'] * p['core.fetchWidth'], INSTRUCTION_BITS, 2],
    [p['core.robSize'], INSTRUCTION_BITS, width + p['core.commitWidth']],
    [p['core.loadQueueSize'], ADDRESS_BITS, loads + stores],
    [p['core.storeQueueSize'] + p['lsu.storeBufferSize'], ADDRESS_BITS + WORD_BITS, loads + stores],
  ];
  // An instruction reads two registers and writes one.
  if (p['core.issueOrder'] === 'in-order') return [...shared, [64, WORD_BITS, 3 * width]];
  return [
    ...shared,
    [p['core.issueQueueSize'], INSTRUCTION_BITS, width + p['core.issueWidth']],
    [p['core.intRegisters'], WORD_BITS, 3 * (p['units.alu.count'] + loads)],
    [p['core.floatRegisters'], WORD_BITS, 3 * (p['units.fadd.count'] + p['units.fmul.count'])],
  ];
}

function predictorStructures(p: Parameters): Structure[] {
  const ports = p['branch.blocksPerCycle'];
  return [
    [p['branch.entries'], DIRECTION_BITS[p['branch.predictor']], ports],
    [p['branch.btbEntries'] + p['branch.indirectEntries'], PARTIAL_TAG_BITS + ADDRESS_BITS, ports],
    [p['branch.rasEntries'], ADDRESS_BITS, 1],
  ];
}

/** The bits in a core's caches, queues, predictors and TLBs, each times its number of ports. */
export function storageBits(p: Parameters): number {
  const translationBits = 2 * (ADDRESS_BITS - PAGE_BITS);
  const structures: Structure[] = [
    ...CACHES.flatMap((name) => cacheStructures(p, name)),
    ...windowStructures(p),
    ...predictorStructures(p),
    [p['itlb.entries'] + p['l2tlb.entries'], translationBits, 1],
    [p['dtlb.entries'], translationBits, p['units.load.count'] + p['units.store.count']],
    [p['scratchpad.size'] + p['walk.cacheSize'], 8, 1],
  ];
  return Math.round(
    structures.reduce((sum, [entries, bits, ports]) => sum + entries * bits * ports, 0),
  );
}
