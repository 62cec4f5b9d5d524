import type { CacheName } from '../../../analysis/vocabulary/counters.ts';
import type { Parameters } from '../../../simulator/parameters/schema.ts';
import { type ModelExport, ModelReader } from './model-reader.ts';

/** Cores and caches run at this many MHz, and so does the memory controller: half the data rate. */
const FREQUENCY = 1000;
/** The width of its memory channel. With a shorter line, it divides by zero as it starts. */
const CHANNEL_BYTES = 8;
const PREDICTORS = { bimodal: 'bimodal', gshare: 'gshare' };
const PREFETCHERS = { none: 'no', 'next-line': 'next_line', stride: 'ip_stride' };
const REPLACEMENT = { lru: 'lru', random: 'random' };
/** ChampSim always has three levels, so an absent one is made as small and quick as can be. */
const ABSENT_CACHE = { sets: 1, ways: 1, latency: 2, mshr_size: 64, prefetcher: 'no' };

function cacheSection(model: ModelReader, cache: CacheName, lineSize: number) {
  if (model.get(`${cache}.size`) === 0) {
    model.approximate(`${cache}.size`, 'a cache of one line stands in, and adds its latency');
    return ABSENT_CACHE;
  }
  return {
    ...model.geometry(cache, lineSize),
    // It is split between a hit and a fill, and each takes a cycle at the least.
    latency: model.within(`${cache}.latency`, 2),
    mshr_size: model.get(`${cache}.mshrs`),
    prefetcher: model.choose(`${cache}.prefetcher`, PREFETCHERS, 'spp_dev'),
    replacement: model.choose(`${cache}.replacement`, REPLACEMENT, 'lru'),
  };
}

function tlbSection(model: ModelReader, tlb: 'itlb' | 'dtlb' | 'l2tlb') {
  const entries = model.within(`${tlb}.entries`, 1);
  const sets =
    2 ** Math.floor(Math.log2(Math.max(1, entries / (model.get(`${tlb}.ways`) || entries))));
  return { sets, ways: Math.ceil(entries / sets) };
}

function coreSection(model: ModelReader) {
  const isInOrder = model.get('core.issueOrder') === 'in-order';
  if (isInOrder)
    model.approximate('core.issueOrder', 'the core is out of order, with a small window');
  const width = model.get('core.dispatchWidth');
  const fetchWidth = model.get('core.fetchWidth');
  const depth = model.within('core.frontendDepth', 3);
  const isTage = model.get('branch.predictor') === 'tage';
  return {
    frequency: FREQUENCY,
    ifetch_buffer_size: fetchWidth * (2 + model.get('core.fetchQueueSize')),
    decode_buffer_size: width * depth,
    dispatch_buffer_size: 2 * width,
    ...(!isInOrder && {
      register_file_size: model.get('core.intRegisters') + model.get('core.floatRegisters'),
    }),
    rob_size: model.get('core.robSize'),
    lq_size: model.get('core.loadQueueSize'),
    sq_size: model.get('core.storeQueueSize') + model.get('lsu.storeBufferSize'),
    scheduler_size: isInOrder ? width : model.get('core.issueQueueSize'),
    fetch_width: fetchWidth,
    decode_width: width,
    dispatch_width: width,
    execute_width: isInOrder ? width : model.get('core.issueWidth'),
    retire_width: isInOrder ? width : model.get('core.commitWidth'),
    lq_width: model.get('units.load.count'),
    sq_width: model.get('units.store.count'),
    // The penalty comes on top of refilling the stages.
    mispredict_penalty: model.get('core.resolveDepth'),
    decode_latency: depth - 2,
    dispatch_latency: 1,
    schedule_latency: isInOrder ? 0 : model.get('core.issueDepth') - 1,
    execute_latency: model.get('units.alu.latency') - 1,
    branch_predictor: model.choose(
      'branch.predictor',
      PREDICTORS,
      isTage ? 'hashed_perceptron' : 'bimodal',
    ),
    btb: 'basic_btb',
  };
}

/** A configuration for the `config.sh` of ChampSim's release 2024-12. */
export function exportChampSim(parameters: Parameters): ModelExport {
  const model = new ModelReader(parameters);
  model.approximate(
    'memory.latency',
    'split among tRP, tRCD and tCAS, so that a row hit is faster',
  );
  const third = Math.ceil((model.get('memory.latency') + model.get('memory.jitter') / 2) / 3);
  const lineSize = Math.max(CHANNEL_BYTES, model.get('l1d.lineSize'));
  const configuration = {
    block_size: lineSize,
    page_size: 4096,
    num_cores: 1,
    ooo_cpu: [coreSection(model)],
    L1I: cacheSection(model, 'l1i', lineSize),
    L1D: cacheSection(model, 'l1d', lineSize),
    L2C: cacheSection(model, 'l2', lineSize),
    LLC: { frequency: FREQUENCY, ...cacheSection(model, 'l3', lineSize) },
    ITLB: tlbSection(model, 'itlb'),
    DTLB: tlbSection(model, 'dtlb'),
    STLB: { ...tlbSection(model, 'l2tlb'), latency: model.get('l2tlb.latency') },
    PTW: { mshr_size: model.get('walk.walkers') },
    physical_memory: { data_rate: 2 * FREQUENCY, tRP: third, tRCD: third, tCAS: third },
  };
  return { text: `${JSON.stringify(configuration, null, 2)}\n`, omissions: model.omissions() };
}
