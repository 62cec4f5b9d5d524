import { expect, test } from 'vitest';
import { workloadPrograms } from '../../../microbenchmarks/workloads/workloads.ts';
import { readElf } from '../../../simulator/machine/elf.ts';
import { NAMED_PLATFORMS } from '../../../simulator/machine/platform.ts';
import { PRESETS } from '../../../simulator/parameters/presets.ts';
import { resolveParameters } from '../../../simulator/parameters/resolve.ts';
import { simulate } from '../../../simulator/simulate.ts';

/** A workload, and the events of which it must cause hundreds even on the largest preset. */
const PURPOSES = {
  'linked-list': ['l1d.misses', 'l2.hits'],
  accounts: ['l3.hits', 'dtlb.misses'],
  'sparse-set': ['memory.accesses', 'l2tlb.misses'],
  'table-scan': ['l2.prefetchHits'],
  'event-handlers': ['l1i.prefetchHits', 'branch.indirectMispredicts'],
  quicksort: ['branch.directionMispredicts'],
  fractions: ['units.div.instructions'],
  bytecode: ['lsu.forwards'],
  'n-body': ['units.fadd.instructions', 'units.fmul.instructions', 'units.fdiv.instructions'],
};

const { isa, parameters } = PRESETS.xiangshan;
const platform = NAMED_PLATFORMS.linux;
const programs = workloadPrograms({ isa, platform }, false);

test.each(Object.entries(PURPOSES))('%s exercises %s on the largest preset', (name, events) => {
  const elf = programs.find((program) => program.name === name).build();
  const options = { name, parameters: resolveParameters(parameters), platform, isa, brief: true };
  const [{ counters }] = simulate(readElf(elf, name), options).benchmarks;
  for (const event of events) expect(counters[event], event).toBeGreaterThan(200);
});
