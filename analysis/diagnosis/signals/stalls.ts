import { movement } from '../../compare/words.ts';
import type { Component } from '../../vocabulary/components.ts';
import { difference } from '../../vocabulary/sides.ts';
import { SLOT_CAUSES, type SlotCause } from '../../vocabulary/stack.ts';
import type { Case } from '../case.ts';
import type { Reading, Signal } from '../signal.ts';
import type { Aspect } from '../types.ts';

type Blame = [Component, Aspect];

/** Whom a stall points to when no better signal claims it. Some sources stop at an inner node. */
export const BLAME: Record<Exclude<SlotCause, 'retiring'>, Blame> & Record<string, Blame> = {
  badSpeculation: ['branch-predictor', 'latency'],
  frontend: ['frontend', 'throughput'],
  'frontend.latency': ['l1i', 'latency'],
  'frontend.bandwidth': ['frontend', 'throughput'],
  'backend.core': ['execute', 'latency'],
  'backend.memory': ['memory', 'latency'],
  'badSpeculation.flushed': ['recovery', 'latency'],
  'badSpeculation.recovery': ['recovery', 'latency'],
  'badSpeculation.redirect': ['frontend', 'latency'],
  'frontend.latency.icache': ['l1i', 'latency'],
  'frontend.latency.itlb': ['tlb', 'latency'],
  'frontend.latency.resteer': ['frontend', 'latency'],
  'frontend.bandwidth.taken': ['frontend', 'throughput'],
  'frontend.bandwidth.fragments': ['frontend', 'throughput'],
  'backend.core.alu': ['execute', 'throughput'],
  'backend.core.mul': ['execute', 'latency'],
  'backend.core.div': ['execute', 'latency'],
  'backend.core.fadd': ['execute', 'latency'],
  'backend.core.fmul': ['execute', 'latency'],
  'backend.core.fdiv': ['execute', 'latency'],
  'backend.core.fmisc': ['execute', 'latency'],
  'backend.core.dependences': ['execute', 'latency'],
  'backend.core.pairing': ['width', 'throughput'],
  'backend.core.rob': ['window', 'capacity'],
  'backend.core.issueQueue': ['execute', 'latency'],
  'backend.core.loadQueue': ['window', 'capacity'],
  'backend.core.storeQueue': ['window', 'capacity'],
  'backend.core.registers': ['window', 'capacity'],
  'backend.core.serialization': ['execute', 'latency'],
  'backend.core.restart': ['width', 'throughput'],
  'backend.memory.l1': ['l1d', 'latency'],
  'backend.memory.l2': ['l2', 'latency'],
  'backend.memory.l3': ['l3', 'latency'],
  'backend.memory.dram': ['memory', 'latency'],
  'backend.memory.dtlb': ['tlb', 'latency'],
  'backend.memory.stores': ['l1d', 'throughput'],
  'backend.memory.ordering': ['memory-dependence', 'latency'],
};

const LOAD_STALLS = /^backend\.memory\.(l1|l2|l3|dram|dtlb)$/;
const UNACCOUNTED =
  'No latency, size or rate accounts for this stall: trace the benchmark on both sides and compare the pipelines there.';
const LOST_OVERLAP =
  'Loads take as long, but overlap differently: compare the queue sizes, and look for a false dependence, such as on the destination register.';

export function stallSignals(suite: Case): Signal[] {
  // Where the latencies were checked, a longer wait for loads is no fault of the memory system.
  const knowsLatencies = suite.both('l1d.hitCycles + memory.cycles + memory.waitCycles') !== null;
  const knowsQueues = suite.histogram('rob.occupancy') !== null;
  return Object.entries(BLAME).map(([path, blame]): Signal => {
    const isLostOverlap = knowsLatencies && LOAD_STALLS.test(path);
    const [component, aspect] = isLostOverlap
      ? ([knowsQueues ? 'execute' : 'window', 'parallelism'] as const)
      : blame;
    const meaning = path in SLOT_CAUSES ? ` (${SLOT_CAUSES[path as SlotCause]})` : '';
    const read = (benchmark: Case): Reading | null => {
      const stalls = benchmark.both(`slots.${path} / slots * cycles / instructions`);
      if (!stalls || difference(stalls) === 0) return null;
      const text = (): string => `the CPI of ${path}${meaning} ${movement(stalls)}`;
      return { reach: difference(stalls), strength: 1, text };
    };
    return {
      component,
      aspect,
      causes: [path],
      node: null,
      next: isLostOverlap ? LOST_OVERLAP : UNACCOUNTED,
      grade: 'stall',
      read,
    };
  });
}
