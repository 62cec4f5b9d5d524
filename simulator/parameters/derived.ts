import { Registers } from '../isa/kinds.ts';
import type { Parameters } from './schema.ts';

/** Cycles from the read of a fetch block to its dispatch. */
export function fetchToDispatch(p: Parameters): number {
  return p['core.frontendDepth'] + p['l1i.latency'] - 1;
}

/** The first register whose old value its writer waits for. */
export function firstFalseDependence(p: Parameters): number {
  return { none: Registers.Count, float: Registers.FirstFloat, all: 1 }[p['core.falseDependence']];
}
