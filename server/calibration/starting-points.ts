import type { Point } from '../../analysis/fit/problem.ts';
import { PRESETS } from '../../simulator/parameters/presets.ts';
import { DEFAULTS, type Parameters } from '../../simulator/parameters/schema.ts';

/** What embedded and FPGA cores have in common: one of everything, and little speculation. */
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
  'branch.entries': 1024,
  'branch.btbEntries': 256,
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
  'l1d.blocking': true,
};

/** Kinds of core, which supply the values that probes cannot read. */
export const ARCHETYPES: Point[] = [
  PRESETS['out-of-order'].parameters,
  PRESETS['in-order'].parameters,
  SMALL_CORE,
  SMALL_IN_ORDER_CORE,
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
