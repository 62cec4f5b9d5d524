import { PARAMETER_KEYS, type ParameterKey } from '../parameters/schema.ts';

/** Why one event of the graph waits for another. The first eight are in the order of `Unit`. */
export const enum Cause {
  Alu,
  Branch,
  Mul,
  Div,
  FloatAdd,
  FloatMul,
  FloatDiv,
  FloatMisc,
  L1d,
  L2,
  L3,
  Memory,
  FrontEnd,
  /** An access starts one L1 lookup before it needs its MSHR. */
  EarlyLookup,
  Fetch,
  Recovery,
  Width,
  Pipeline,
  Units,
  Bandwidth,
  Stores,
  Translation,
  Count,
}

/** By `Cause`: what users read, and the latency that an edge with this cause takes. */
export const CAUSES: readonly [name: string, key?: ParameterKey][] = [
  ['ALU latency', 'units.alu.latency'],
  ['branch latency', 'units.branch.latency'],
  ['multiply latency', 'units.mul.latency'],
  ['divide latency', 'units.div.latency'],
  ['FP add latency', 'units.fadd.latency'],
  ['FP multiply latency', 'units.fmul.latency'],
  ['FP divide latency', 'units.fdiv.latency'],
  ['other FP latency', 'units.fmisc.latency'],
  ['L1D latency', 'l1d.latency'],
  ['L2 latency', 'l2.latency'],
  ['L3 latency', 'l3.latency'],
  ['memory latency', 'memory.latency'],
  ['front-end depth', 'core.frontendDepth'],
  ['L1D latency'],
  ['fetch bandwidth'],
  ['misprediction recovery'],
  ['dispatch and commit width'],
  ['other pipeline stages'],
  ['busy units'],
  ['memory bandwidth'],
  ['stores'],
  ['TLB misses'],
];

/** The latencies that paths count. A latency's index is its `Cause`. */
export const LATENCY_KEYS = CAUSES.flatMap(([, key]) => key ?? []);

/** What a new timing of the graph can change: those, and the lesser delays. */
export const RETIMED_KEYS: ParameterKey[] = [
  ...LATENCY_KEYS,
  'l1i.latency',
  'l2tlb.latency',
  'units.div.minLatency',
  'core.issueDepth',
  'core.resolveDepth',
  'core.commitDepth',
  'core.recoveryDelay',
  'core.systemLatency',
  'lsu.forwardDelay',
  'memory.interval',
  ...PARAMETER_KEYS.filter((key) => key.startsWith('bypass.')),
];
