import { hex } from '../vocabulary/bits.ts';
import type { Sides } from '../vocabulary/sides.ts';
import { grouped } from '../vocabulary/wording.ts';

/** About three significant digits, and thousands grouped. */
export function figure(value: number): string {
  const size = Math.abs(value);
  if (size >= 100) return grouped(value);
  return size < 1e-4 ? '0' : String(Number(value.toPrecision(3)));
}

export const percent = (share: number): string => `${figure(100 * share)}%`;

export const hexOf = (pc: number): string => (Number.isFinite(pc) ? hex(pc) : 'unknown');

/** `rose from 3 to 5`, `fell from 3.8 to 1.9`, or `is 4 on both sides`. */
export function movement({ reference, candidate }: Sides<number>, show = figure): string {
  if (show(reference) === show(candidate)) return `is ${show(reference)} on both sides`;
  return `${candidate > reference ? 'rose' : 'fell'} from ${show(reference)} to ${show(candidate)}`;
}

export const LEVEL_NAMES = { l1i: 'L1I', l1d: 'L1D', l2: 'L2', l3: 'L3', memory: 'DRAM' } as const;

/** A clause as a sentence. A counter's name at its start keeps its case. */
export const sentence = (text: string): string =>
  `${text.replace(/^[a-z]+(?=[ ,-]|$)/, (word) => word[0].toUpperCase() + word.slice(1))}.`;
