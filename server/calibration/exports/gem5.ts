import type { CacheName } from '../../../analysis/vocabulary/counters.ts';
import type { Parameters } from '../../../simulator/parameters/schema.ts';
import { gem5Cpu } from './gem5-cpu.ts';
import { type ModelExport, ModelReader } from './model-reader.ts';
import { construct, quoted } from './python.ts';

const GEM5_VERSION = 'v24.0.0.1';
const REPLACEMENT = { lru: 'LRURP', plru: 'TreePLRURP', random: 'RandomRP', fifo: 'FIFORP' };
/** Of a load's latency, the pipeline takes this much besides the cache. */
const LOAD_PIPELINE_CYCLES = 2;
/** The crossbars are given no latency of their own, so that the caches' and memory's are all. */
const FREE_CROSSBAR = { frontend_latency: 0, forward_latency: 0, response_latency: 0 };

function prefetcher(model: ModelReader, cache: CacheName): string {
  const key = `${cache}.prefetcher` as const;
  const degree = () => model.get(`${cache}.prefetchDegree`);
  const prefetchers = model
    .get(key)
    .split('+')
    .flatMap((name) => {
      if (name === 'next-line') return construct('TaggedPrefetcher', { degree: degree() });
      if (name === 'best-offset') return construct('BOPPrefetcher');
      if (name === 'stride') {
        // gem5 counts the strides that it skips.
        const distance = model.get(`${cache}.prefetchDistance`) - 1;
        return construct('StridePrefetcher', { degree: degree(), distance });
      }
      if (name !== 'none') model.approximate(key, `the ${name} prefetcher is left out`);
      return [];
    });
  if (prefetchers.length > 1) return construct('MultiPrefetcher', { prefetchers });
  return prefetchers[0] ?? 'NULL';
}

function cacheObject(model: ModelReader, cache: CacheName): string {
  const lineSize = model.get('l1d.lineSize');
  const { sets, ways } = model.geometry(cache, lineSize);
  const outside = cache === 'l1d' ? LOAD_PIPELINE_CYCLES : 0;
  const latency = model.within(`${cache}.latency`, outside + 1) - outside;
  const isOuter = cache === 'l2' || cache === 'l3';
  const isExclusive = isOuter && model.get(`${cache}.inclusion`) === 'exclusive';
  const outer = cache === 'l2' ? 'l3' : 'l2';
  const feedsExclusive = cache !== 'l3' && model.parameters[`${outer}.inclusion`] === 'exclusive';
  const policy = model.choose(`${cache}.replacement`, REPLACEMENT, 'RandomRP');
  return construct('Cache', {
    size: quoted(`${sets * ways * lineSize}B`),
    assoc: ways,
    tag_latency: latency,
    data_latency: latency,
    response_latency: 1,
    mshrs: model.get(`${cache}.mshrs`),
    tgts_per_mshr: 16,
    // A tree needs two leaves.
    replacement_policy: construct(ways === 1 ? 'LRURP' : policy),
    prefetcher: prefetcher(model, cache),
    ...(cache === 'l1i' && { is_read_only: true }),
    ...(isExclusive && { clusivity: quoted('mostly_excl') }),
    ...(feedsExclusive && { writeback_clean: true }),
  });
}

function hierarchy(model: ModelReader): string[] {
  const lines: string[] = [];
  let requestors = (['l1i', 'l1d'] as const).map((cache) => {
    const port = `system.cpu.${cache[2]}cache_port`;
    if (model.get(`${cache}.size`) === 0) return port;
    lines.push(
      `system.${cache} = ${cacheObject(model, cache)}`,
      `${port} = system.${cache}.cpu_side`,
    );
    return `system.${cache}.mem_side`;
  });
  const connect = (bus: string, type: string) => [
    `system.${bus} = ${construct(type, FREE_CROSSBAR)}`,
    ...requestors.map((port) => `${port} = system.${bus}.cpu_side_ports`),
  ];
  for (const cache of ['l2', 'l3'] as const) {
    if (model.get(`${cache}.size`) === 0) continue;
    lines.push(
      ...connect(`${cache}bus`, 'L2XBar'),
      `system.${cache} = ${cacheObject(model, cache)}`,
      `system.${cache}.cpu_side = system.${cache}bus.mem_side_ports`,
    );
    requestors = [`system.${cache}.mem_side`];
  }
  const bytesPerCycle = model.get('l1d.lineSize') / Math.max(1, model.get('memory.interval'));
  const memory = construct('SimpleMemory', {
    range: 'system.mem_ranges[0]',
    latency: quoted(`${model.get('memory.latency')}ns`),
    latency_var: quoted(`${model.get('memory.jitter')}ns`),
    bandwidth: quoted(`${Math.round(bytesPerCycle * 1e9)}B/s`),
  });
  return [
    ...lines,
    ...connect('membus', 'SystemXBar'),
    `system.memory = ${memory}`,
    'system.memory.port = system.membus.mem_side_ports',
    'system.system_port = system.membus.cpu_side_ports',
  ];
}

/** A configuration script that runs a Linux program in syscall-emulation mode. */
export function exportGem5(parameters: Parameters, isa: string): ModelExport {
  const model = new ModelReader(parameters);
  const body = `import sys

import m5
from m5.objects import *

# At 1 GHz a nanosecond is a cycle.
system = ${construct('System', {
    clk_domain: construct('SrcClockDomain', {
      clock: quoted('1GHz'),
      voltage_domain: construct('VoltageDomain'),
    }),
    mem_mode: quoted('timing'),
    mem_ranges: ['AddrRange("2GiB")'],
    cache_line_size: model.get('l1d.lineSize'),
  })}
system.cpu = ${gem5Cpu(model)}
system.cpu.isa = [${construct('RiscvISA', { riscv_type: quoted(isa.slice(0, 4).toUpperCase()) })}]
system.cpu.createInterruptController()

${hierarchy(model).join('\n')}

system.workload = SEWorkload.init_compatible(sys.argv[1])
system.cpu.workload = Process(cmd=sys.argv[1:])
system.cpu.createThreads()
root = Root(full_system=False, system=system)
m5.instantiate()
print(m5.simulate().getCause())
`;
  const omissions = model.omissions();
  const header = [
    `A Plumbline model for gem5 ${GEM5_VERSION}. Run: gem5.opt THIS_FILE PROGRAM [ARGUMENT...]`,
    '',
    'Not expressed, or only roughly:',
    ...omissions.map((omission) => `  ${omission}`),
  ];
  return { text: `${header.map((line) => `# ${line}`.trim()).join('\n')}\n\n${body}`, omissions };
}
