import { sentence } from '../compare/words.ts';
import type { Component } from '../vocabulary/components.ts';
import type { Suspect } from './signal.ts';
import type { Aspect } from './types.ts';

export const PARTS: Record<Component, string> = {
  frontend: 'front end',
  l1i: 'instruction cache',
  'branch-predictor': 'branch predictor',
  recovery: 'recovery from a misprediction',
  width: 'dispatch stage',
  window: 'instruction window',
  execute: 'execution core',
  'memory-dependence': 'ordering of loads and stores',
  l1d: 'L1 data cache',
  l2: 'L2',
  l3: 'L3',
  memory: 'DRAM',
  prefetcher: 'prefetcher',
  tlb: 'address translation',
  counters: 'counting',
  workload: 'program',
};

const FAULTS: Record<Aspect, [costsTime: string, savesTime: string]> = {
  latency: ['is slower', 'is faster'],
  'miss-rate': ['misses more often', 'misses less often'],
  parallelism: ['lets fewer misses overlap', 'lets more misses overlap'],
  throughput: ['gets less done in a cycle', 'gets more done in a cycle'],
  capacity: ['is smaller', 'is larger'],
  consistency: ['differs', 'differs'],
};

/** A finding in one sentence. `sign` is that of the CPI that it explains. */
export function headlineOf(
  { component, aspect, faults }: Pick<Suspect, 'component' | 'aspect' | 'faults'>,
  sign: number,
): string {
  const index = sign < 0 ? 1 : 0;
  return sentence(
    faults?.[index] ?? `the candidate's ${PARTS[component]} ${FAULTS[aspect][index]}`,
  );
}
