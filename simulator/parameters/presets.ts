import type { Platform } from '../machine/platform.ts';
import { CALIBRATED_PRESETS } from './calibrated.ts';
import type { Parameters } from './schema.ts';

export interface Preset {
  description: string;
  isa: string;
  /** `linux` unless given. */
  platform?: Platform;
  /** What differs from the defaults. */
  parameters: Partial<Parameters>;
}

const KiB = 1024;
const MiB = 1024 * KiB;
const FULL_ISA = 'rv64gc_zba_zbb_zbs_zicbom';

export const PRESETS: Record<string, Preset> = {
  'out-of-order': {
    description: 'a mid-size, four-wide out-of-order core',
    isa: FULL_ISA,
    parameters: {
      'core.recovery': 'walk',
      'l1d.replacement': 'plru',
      'l1d.prefetcher': 'stride',
      'memory.interval': 4,
    },
  },
  'in-order': {
    description: 'a dual-issue in-order core',
    isa: FULL_ISA,
    parameters: {
      'core.issueOrder': 'in-order',
      'core.fetchWidth': 2,
      'core.dispatchWidth': 2,
      'core.commitWidth': 2,
      'core.frontendDepth': 3,
      'core.robSize': 32,
      'core.loadQueueSize': 8,
      'core.storeQueueSize': 8,
      'core.pairing': 'branch-last',
      'branch.predictor': 'gshare',
      'branch.historyBits': 8,
      'branch.btbEntries': 128,
      'branch.rasEntries': 8,
      'branch.decodeBubble': 1,
      'units.alu.count': 2,
      'units.fadd.count': 1,
      'units.fadd.latency': 4,
      'units.fmul.count': 1,
      'units.load.count': 1,
      'lsu.storeBufferSize': 4,
      'l1i.ways': 4,
      'l1d.ways': 4,
      'l1d.latency': 3,
      'l1d.mshrs': 4,
      'l2.size': 256 * KiB,
      'l2.mshrs': 8,
      'memory.latency': 100,
      'memory.interval': 8,
      'dtlb.entries': 32,
      'l2tlb.entries': 512,
      'walk.walkers': 1,
    },
  },
  xiangshan: {
    description: 'follows the published sizes of XiangShan; not validated against its RTL',
    isa: FULL_ISA,
    parameters: {
      'core.fetchWidth': 8,
      'core.fetchQueueSize': 6,
      'core.frontendDepth': 8,
      'core.dispatchWidth': 6,
      'core.issueWidth': 16,
      'core.commitWidth': 6,
      'core.resolveDepth': 2,
      'core.robSize': 256,
      'core.issueQueueSize': 128,
      'core.loadQueueSize': 80,
      'core.storeQueueSize': 64,
      'core.intRegisters': 192,
      'core.floatRegisters': 192,
      'core.recovery': 'walk',
      'core.walkWidth': 6,
      'branch.entries': 16384,
      'branch.btbEntries': 4096,
      'branch.rasEntries': 32,
      'branch.indirectEntries': 2048,
      'branch.runAhead': 16,
      'units.alu.count': 4,
      'units.mul.count': 2,
      'units.div.count': 2,
      'units.fadd.count': 4,
      'units.fmul.count': 4,
      'units.fdiv.count': 2,
      'units.fmisc.count': 2,
      'units.store.count': 2,
      'lsu.storeBufferSize': 16,
      'lsu.storeMerging': true,
      'l1i.size': 128 * KiB,
      'l1i.replacement': 'plru',
      'l1i.prefetcher': 'next-line',
      'l1i.prefetchDistance': 1,
      'l1d.size': 128 * KiB,
      'l1d.mshrs': 16,
      'l1d.replacement': 'plru',
      'l1d.fillBytes': 32,
      'l2.size': MiB,
      'l2.latency': 14,
      'l2.mshrs': 32,
      'l2.replacement': 'plru',
      'l2.prefetcher': 'best-offset+spatial',
      'l3.size': 6 * MiB,
      'l3.ways': 6,
      'l3.latency': 26,
      'l3.mshrs': 56,
      'memory.latency': 156,
      'memory.interval': 4,
      'itlb.entries': 40,
      'dtlb.entries': 136,
      'l2tlb.entries': 2048,
      'walk.walkers': 4,
    },
  },
  ...CALIBRATED_PRESETS,
};
