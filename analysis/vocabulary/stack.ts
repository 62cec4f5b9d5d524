import type { Counters } from './run.ts';

/**
 * The causes of a dispatch slot. Each is the counter `slots.<path>`. A source that cannot tell the
 * causes under a node apart counts them at the node itself (`slots.backend.memory`), so a node's
 * total is its own counter plus all that lie below it.
 */
export const SLOT_CAUSES = {
  retiring: 'dispatched an instruction that retired',
  'badSpeculation.flushed': 'dispatched an instruction from a mispredicted path',
  'badSpeculation.recovery': 'waited for the rename state to be restored',
  'badSpeculation.redirect': 'waited for the front end to refill after a misprediction',
  'frontend.latency.icache': 'waited for an instruction-cache miss',
  'frontend.latency.itlb': 'waited for an instruction translation',
  'frontend.latency.resteer': 'waited for a redirect at decode, as after a BTB miss',
  'frontend.bandwidth.taken': 'lost in the bubble after a taken branch',
  'frontend.bandwidth.fragments': 'fetch blocks were too short or too few',
  'backend.core.alu': 'stalled behind a busy or slow ALU or branch unit',
  'backend.core.mul': 'stalled behind a multiply',
  'backend.core.div': 'stalled behind a divide',
  'backend.core.fadd': 'stalled behind a floating-point add',
  'backend.core.fmul': 'stalled behind a floating-point multiply',
  'backend.core.fdiv': 'stalled behind a floating-point divide',
  'backend.core.fmisc': 'stalled behind a floating-point move, comparison or conversion',
  'backend.core.dependences': 'stalled behind a chain of short instructions',
  'backend.core.pairing': 'an in-order core could not issue it with its neighbour',
  'backend.core.rob': 'the ROB was full, and nothing slow was at its head',
  'backend.core.issueQueue': 'the issue queue was full, and nothing slow was at the ROB head',
  'backend.core.loadQueue': 'the load queue was full, and nothing slow was at the ROB head',
  'backend.core.storeQueue': 'the store queue was full, and nothing slow was at the ROB head',
  'backend.core.registers': 'no physical register was free, and nothing slow was at the ROB head',
  'backend.core.serialization': 'a CSR access, fence, atomic or trap emptied the pipeline',
  'backend.core.restart': 'lost as dispatch restarted after a stall',
  'backend.memory.l1': 'stalled behind a load that hit in the L1, or waited for a port',
  'backend.memory.l2': 'stalled behind a load that the L2 served',
  'backend.memory.l3': 'stalled behind a load that the L3 served',
  'backend.memory.dram': 'stalled behind a load that memory served',
  'backend.memory.dtlb': 'stalled behind a data translation',
  'backend.memory.stores': 'stalled behind stores that had not yet written the cache',
  'backend.memory.ordering': 'a load waited for a store, or was replayed for passing one',
} as const;

export type SlotCause = keyof typeof SLOT_CAUSES;

/** CPI by top-level cause. */
export interface Stack {
  retiring: number;
  badSpeculation: number;
  frontend: number;
  backend: number;
}

export const stackBy = (cpiOf: (path: keyof Stack) => number): Stack => ({
  retiring: cpiOf('retiring'),
  badSpeculation: cpiOf('badSpeculation'),
  frontend: cpiOf('frontend'),
  backend: cpiOf('backend'),
});

/** `a.b.c` gives the empty path, `a`, `a.b` and `a.b.c`. */
const lineage = (path: string): string[] => [
  '',
  ...path.split('.').map((_, index, parts) => parts.slice(0, index + 1).join('.')),
];

/** Every cause, and every node above one. */
export const STACK_PATHS = [...new Set(Object.keys(SLOT_CAUSES).flatMap(lineage))].filter(Boolean);

/** The counters that a CPI stack is made of. Any other, such as perf's own `slots`, is raw. */
export const SLOT_COUNTERS = STACK_PATHS.map((path) => `slots.${path}`);

const LINEAGES = STACK_PATHS.map(lineage);

/** The slots at and under each path that has any counter; the empty path has them all. */
export function sumSlots(counters: Counters): Map<string, number> {
  const totals = new Map<string, number>();
  for (const [index, counter] of SLOT_COUNTERS.entries()) {
    const slots = counters[counter];
    if (slots === undefined) continue;
    for (const path of LINEAGES[index]) totals.set(path, (totals.get(path) ?? 0) + slots);
  }
  return totals;
}

/** The CPI split in proportion to the slots, so that it sums to the CPI; null without slots. */
export function stackOf(counters: Counters, cpi: number | null): Stack | null {
  const totals = sumSlots(counters);
  const total = totals.get('');
  if (!total || cpi === null) return null;
  return stackBy((path) => ((totals.get(path) ?? 0) / total) * cpi);
}
