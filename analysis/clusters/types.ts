/** A long-latency load, and the later ones in its window that were in flight with it. */
export interface Cluster {
  /** Of the head. */
  pc: number;
  firstInstruction: number;
  lastInstruction: number;
  /** The head's. */
  issue: number;
  response: number;
  mlp: number;
}

export interface TimedLoad {
  sequence: number;
  pc: string;
  issue: number;
  response: number;
}

export interface Anomaly {
  benchmark: string;
  pc: string;
  /** From the head to the last load that should have overlapped with it. */
  firstInstruction: number;
  lastInstruction: number;
  mlp: number;
  expectedMlp: number;
  reason: string;
  /** The anomalous clusters whose heads have this PC. */
  occurrences: number;
  /** The first loads of the range, to draw as a timeline. */
  loads: TimedLoad[];
  referenceLoads: TimedLoad[] | null;
}

/** The clusters whose heads have one PC. */
export interface ClusterGroup {
  pc: string;
  clusters: number;
  meanMlp: number;
  /** Element n counts the clusters of size n. */
  histogram: number[];
  /** The sizes at which the histogram peaks. Several are suspect. */
  peaks: number[];
}

export interface BenchmarkClusters {
  benchmark: string;
  window: number;
  windowSource: 'given' | 'robSize' | 'inferred';
  loads: number;
  clusters: number;
  meanMlp: number | null;
  referenceMeanMlp: number | null;
  /** The clusters whose head is also a head in the reference; null without a reference. */
  matchedClusters: number | null;
  /** Those that miss most, first. */
  groups: ClusterGroup[];
}

export interface ClusterReport {
  /** The share of clusters that matched; null without a reference. */
  matched: number | null;
  /** Worst first. */
  anomalies: Anomaly[];
  benchmarks: BenchmarkClusters[];
}
