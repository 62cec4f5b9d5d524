import { counter, slot } from '../recording/counts.ts';

/** A resource that can stop dispatch: its counter of full cycles, and its slot cause. */
export interface Queue {
  full: number;
  cause: number;
}

function queue(name: 'rob' | 'issueQueue' | 'loadQueue' | 'storeQueue' | 'registers'): Queue {
  return { full: counter(`dispatch.${name}FullCycles`), cause: slot(`backend.core.${name}`) };
}

export const ROB = queue('rob');
export const ISSUE_QUEUE = queue('issueQueue');
export const LOAD_QUEUE = queue('loadQueue');
export const STORE_QUEUE = queue('storeQueue');
export const REGISTERS = queue('registers');
