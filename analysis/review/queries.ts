import type { Alignment, Divergence } from '../align/types.ts';
import type { ClusterReport } from '../clusters/types.ts';
import type { Comparison, CounterDifference } from '../compare/types.ts';
import type { Diagnosis } from '../diagnosis/types.ts';
import type { MlpReport } from '../mlp/types.ts';
import type { Attribution, TreeNode } from '../tree/types.ts';
import type { Calibration } from '../vocabulary/calibration.ts';
import type { Measurement } from '../vocabulary/measurement.ts';
import type { Sampling } from '../vocabulary/sampling.ts';
import type { Sides } from '../vocabulary/sides.ts';
import type { Bottlenecks, Sweep, WhatIf } from '../vocabulary/what-if.ts';
import type { Note } from './notes.ts';
import type { TraceRow } from './pipeline.ts';

/** The names of two runs. */
export type Compared = Sides<string>;

/** One of their benchmarks; without one, the whole suite. */
export interface Focus extends Compared {
  benchmark?: string;
}

export interface RunRow {
  name: string;
  created: string;
  /** The target, or the files that were imported. */
  source: string;
  benchmarks: number;
  traced: boolean;
  /** Why a damaged run cannot be read. */
  problem: string | null;
}

export interface TrendRow {
  candidate: string;
  meanAbsError: number;
  maxAbsError: number;
}

export type Summary = Pick<
  Comparison,
  'meanAbsError' | 'maxAbsError' | 'meanError' | 'unpaired' | 'parameters'
>;

export interface ErrorRow {
  benchmark: string;
  instructions: number;
  referenceCpi: number;
  candidateCpi: number;
  error: number;
  /** Of a sampled benchmark, the slice with the largest error. */
  worstSlice: string | null;
  worstSliceError: number | null;
}

/** The one cause in the stack of a side that counts none. */
export const UNSPLIT = 'unsplit';

/** One side's CPI stack. Its other columns are the paths of the causes, with their CPI. */
export interface StackRow {
  benchmark: string;
  side: keyof Compared;
  isEstimate: boolean;
  [cause: string]: string | number | boolean | null;
}

export interface CounterRow extends Pick<CounterDifference, 'counter' | 'effect'> {
  /** A metric is a formula's value, and has no rates. */
  kind: CounterDifference['kind'] | 'metric';
  reference: number | null;
  candidate: number | null;
  referencePerKilo: number | null;
  candidatePerKilo: number | null;
  referencePerCycle: number | null;
  candidatePerCycle: number | null;
  change: number | null;
  /** In a suite's totals, how many benchmarks lack it on a side where others have it. */
  lacking?: number | null;
}

/** The benchmarks that the overview's charts show at first. */
export const WORST_SHOWN = 14;
export const HEAT_SIZE = { benchmarks: 48, counters: 40 };

/** One counter in one benchmark, per kilo-instruction unless it is a metric. */
export interface HeatCell extends Sides<number | null> {
  benchmark: string;
  counter: string;
}

export interface ExplainedTree extends Attribution {
  root: TreeNode;
  /** The counters and metrics that the nodes' formulas read. */
  counters: CounterRow[];
}

/** The committed instructions that a trace holds, by sequence number. */
export interface TraceExtent {
  first: number;
  last: number;
}

export interface TraceAddress extends Focus {
  side: keyof Compared;
}

/** A document as the workspace keeps it, with the ISO time at which it was saved. */
export type Named<Document> = Document & { name: string; saved: string };

type NoOptions = Record<never, never>;

/** All that the page can ask of a workspace: by name, the options and the answer. */
export interface Queries {
  runs: [NoOptions, RunRow[]];
  /** The comparison at which the page opens. */
  latest: [NoOptions, Compared | null];
  trend: [{ reference: string }, TrendRow[]];
  summary: [Compared, Summary];
  errors: [Compared, ErrorRow[]];
  /** Of every benchmark, or of so many of the worst. */
  stacks: [Compared & { worst?: number }, StackRow[]];
  diagnosis: [Compared, Diagnosis];
  tree: [Focus, ExplainedTree];
  counters: [Focus, CounterRow[]];
  heat: [Compared & { search?: string }, HeatCell[]];
  notes: [{ reference: string }, Note[]];
  mlp: [Focus, MlpReport];
  clusters: [Focus, ClusterReport];
  alignment: [Focus, Alignment | null];
  /** Apart from the alignment, since it reads both traces through. */
  divergence: [Focus, Divergence | null];
  extents: [Focus, Sides<TraceExtent | null>];
  trace: [TraceAddress & { page: number }, TraceRow[]];
  /** The next committed instruction, wrapping round, with a text or a PC. */
  find: [TraceAddress & { text: string; after: number }, number | null];
  measurements: [NoOptions, Named<Measurement>[]];
  calibrations: [NoOptions, Named<Calibration>[]];
  whatIf: [Omit<Focus, 'reference'>, WhatIf];
  /** The newest first. */
  designs: [NoOptions, Named<Sweep | Bottlenecks>[]];
  samplings: [NoOptions, Named<Sampling>[]];
}

export type QueryName = keyof Queries;
export type Options<Name extends QueryName> = Queries[Name][0];
export type Answer<Name extends QueryName> = Queries[Name][1];

/** The answers that travel as Arrow IPC. The others are JSON. */
export const TABLES: readonly QueryName[] = [
  'runs',
  'trend',
  'errors',
  'stacks',
  'counters',
  'heat',
  'trace',
];

/** The one spelling of a query, which is its URL under `api/` and its key in a saved report. */
export function queryKey<Name extends QueryName>(name: Name, options: Options<Name>): string {
  const given = Object.entries(options).filter(([, value]) => value !== undefined && value !== '');
  const query = new URLSearchParams(given.map(([key, value]) => [key, String(value)]));
  query.sort();
  return `${name}?${query}`;
}

/** The data inside a saved report. */
export interface SavedReport {
  /** By query key, gzipped and in base 64. */
  answers: Record<string, string>;
}

export const SQL_LIMITS = { seconds: 10, rows: 10_000 };

export interface SqlAnswer {
  columns: string[];
  rows: (string | number | boolean | null)[][];
  /** There were more rows than the limit. */
  truncated: boolean;
}

export const MAX_UPLOAD_BYTES = 512 * 2 ** 20;

export interface UploadAnswer {
  run: string;
  benchmarks: number;
  /** What the import chose, where the files left a choice. */
  notes: string[];
  warnings: string[];
}
