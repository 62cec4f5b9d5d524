import type { Point } from '../../analysis/fit/problem.ts';
import { UNITS } from '../../analysis/vocabulary/counters.ts';
import { PRESETS } from '../../simulator/parameters/presets.ts';
import { DEFAULTS, type Parameters } from '../../simulator/parameters/schema.ts';

/**
 * What embedded and FPGA cores have in common: one of everything, and little speculation. The
 * predictor's tables start large, so that no latency is bent to hide misses that the core lacks.
 */
const SMALL_CORE: Partial<Parameters> = {
  'core.fetchWidth': 2,
  'core.dispatchWidth': 2,
  'core.commitWidth': 2,
  'core.issueWidth': 4,
  'core.robSize': 32,
  'core.issueQueueSize': 16,
  'core.loadQueueSize': 16,
  'core.storeQueueSize': 16,
  'branch.predictor': 'bimodal',
  'branch.rasEntries': 8,
  'units.alu.count': 2,
  'units.fadd.count': 1,
  'units.fmul.count': 1,
  'units.load.count': 1,
  'lsu.storeBufferSize': 1,
  'l1i.size': 8192,
  'l1i.ways': 2,
  'l1i.lineSize': 32,
  'l1d.size': 8192,
  'l1d.ways': 2,
  'l1d.lineSize': 32,
  'l1d.latency': 2,
  'l1d.mshrs': 2,
  'l2.size': 0,
  'memory.latency': 30,
};

const SMALL_IN_ORDER_CORE: Partial<Parameters> = {
  ...SMALL_CORE,
  'core.issueOrder': 'in-order',
  'core.frontendDepth': 2,
  'core.resolveDepth': 0,
  'core.stallOn': 'miss',
  'branch.decodeRedirect': 'none',
  'core.fetchQueueSize': 1,
  'lsu.sharedPort': true,
  'lsu.storeMiss': 'stall',
  'l1i.mshrs': 1,
  'l1d.mshrs': 1,
  'l1d.blocking': true,
  'l1d.writebackFirst': true,
};

/** Issues the two halves of an aligned fetch block together, and redirects when the next is wrong. */
const DUAL_ISSUE_CORE: Partial<Parameters> = {
  ...SMALL_IN_ORDER_CORE,
  'core.fetchAlignment': 8,
  'core.regroup': false,
  'core.resolveDepth': 1,
  'branch.freeSkips': true,
};

/** The textbook pipeline: one instruction a cycle, and static prediction at decode. */
const FIVE_STAGE_CORE: Partial<Parameters> = {
  ...SMALL_IN_ORDER_CORE,
  'core.fetchWidth': 1,
  'core.dispatchWidth': 1,
  'core.commitWidth': 1,
  'core.fetchQueueSize': 0,
  'core.resolveDepth': 1,
  'branch.predictor': 'static',
  'branch.btbEntries': 0,
  'branch.rasEntries': 0,
  'branch.decodeRedirect': 'all',
  'branch.decodeBubble': 1,
};

/** One instruction at a time, straight from memory. */
const MULTI_CYCLE_CORE: Partial<Parameters> = {
  ...FIVE_STAGE_CORE,
  ...Object.fromEntries(
    UNITS.filter((unit) => unit !== 'branch').map((unit) => [`units.${unit}.blocking`, true]),
  ),
  'branch.staticRule': 'never',
  'branch.decodeRedirect': 'none',
  'l1i.size': 0,
  'l1d.size': 0,
  'memory.latency': 1,
};

/** Wakes the users of a load before it is known to hit, and saves logic wherever it can. */
const REPLAYING_CORE: Partial<Parameters> = {
  ...SMALL_CORE,
  'core.recovery': 'walk',
  'core.walkWidth': 2,
  'core.issueDepth': 2,
  'core.resolveDepth': 3,
  'core.commitDepth': 3,
  'core.fetchQueueSize': 0,
  'core.regroup': false,
  'core.recoveryLock': 8,
  'core.wrongPathRedirects': true,
  'core.issueQueueHold': 1,
  'core.replayQueueSize': 16,
  'core.select': 'position',
  'core.boundUnits': true,
  'branch.predictor': 'gshare',
  'branch.historyBits': 8,
  'branch.training': 'execute',
  'branch.historyRepair': false,
  'branch.rasRepair': false,
  'branch.decodeRedirect': 'jumps',
  'lsu.dependence': 'wait-table',
  'lsu.splitStores': false,
  'lsu.storeMiss': 'wait',
  'l1i.mshrs': 1,
  'l1d.writebackFirst': true,
  'memory.writeLatency': 1,
};

/** Kinds of core, which supply the values that probes cannot read. */
export const ARCHETYPES: Point[] = [
  PRESETS['out-of-order'].parameters,
  PRESETS.xiangshan.parameters,
  PRESETS['in-order'].parameters,
  SMALL_CORE,
  REPLAYING_CORE,
  SMALL_IN_ORDER_CORE,
  DUAL_ISSUE_CORE,
  FIVE_STAGE_CORE,
  MULTI_CYCLE_CORE,
].map((parameters) => ({ ...DEFAULTS, ...parameters }));

/** Lays as many of the values over a legal point as leave it legal. */
export function overlay(base: Point, values: Point, isLegal: (point: Point) => boolean): Point {
  if (isLegal({ ...base, ...values })) return { ...base, ...values };
  let point = base;
  // A value that is illegal at first may become legal beside a later one.
  for (const [key, value] of [...Object.entries(values), ...Object.entries(values)]) {
    if (isLegal({ ...point, [key]: value })) point = { ...point, [key]: value };
  }
  return point;
}
