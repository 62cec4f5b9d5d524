/** The parts that one can go and fix. */
export type Component =
  | 'frontend'
  | 'l1i'
  | 'branch-predictor'
  | 'recovery'
  | 'width'
  | 'window'
  | 'execute'
  | 'memory-dependence'
  | 'l1d'
  | 'l2'
  | 'l3'
  | 'memory'
  | 'prefetcher'
  | 'tlb'
  | 'counters'
  | 'workload';
