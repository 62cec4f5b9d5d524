import { COUNTER_NAMES } from '../../analysis/vocabulary/counters.ts';
import type { BenchmarkResult, Counters } from '../../analysis/vocabulary/run.ts';
import { SLOT_COUNTERS } from '../../analysis/vocabulary/stack.ts';
import type { TableName } from './schema.ts';
import type { Rows } from './table-writer.ts';

/** Some rows of one table. */
export type Batch = {
  [Table in TableName]: [table: Table, count: number, rows: Rows<Table>];
}[TableName];

/** A source may count slots at an inner node of the stack, which has no entry of its own. */
const VOCABULARY = new Set<string>([...COUNTER_NAMES, ...SLOT_COUNTERS]);

export const isVocabulary = (counter: string): boolean => VOCABULARY.has(counter);

const indices = (length: number): Float64Array => new Float64Array(length).map((_, index) => index);

function counterRows(benchmark: string, counters: Counters, names = Object.keys(counters)) {
  return { benchmark, counter: names, value: names.map((name) => counters[name]) };
}

function* counterBatches({ benchmark, counters, histograms }: BenchmarkResult): Generator<Batch> {
  const known: string[] = [];
  const raw: string[] = [];
  for (const name of Object.keys(counters)) (isVocabulary(name) ? known : raw).push(name);
  yield ['counters', known.length, counterRows(benchmark, counters, known)];
  yield ['raw_counters', raw.length, counterRows(benchmark, counters, raw)];
  for (const [histogram, count] of Object.entries(histograms)) {
    const bucket = indices(count.length);
    yield ['histograms', count.length, { benchmark, histogram, bucket, count }];
  }
}

function* segmentBatches({ benchmark, segments }: BenchmarkResult): Generator<Batch> {
  for (const [segment, { counters, ...fields }] of segments.entries()) {
    const rows = counterRows(benchmark, counters);
    yield ['segments', 1, { benchmark, segment, ...fields }];
    yield ['segment_counters', rows.counter.length, { ...rows, segment }];
  }
}

function* parameterBatches({ benchmark, parameters = {} }: BenchmarkResult): Generator<Batch> {
  const values = Object.values(parameters);
  const [number, text, flag] = ['number', 'string', 'boolean'].map((type) =>
    values.map((value) => (typeof value === type ? value : null)),
  );
  const parameter = Object.keys(parameters);
  yield ['parameters', values.length, { benchmark, parameter, number, text, flag }];
}

function* intervalBatches({ benchmark, intervals }: BenchmarkResult): Generator<Batch> {
  if (!intervals) return;
  const { firstInstruction, instructions, cycles, counters } = intervals;
  const interval = indices(cycles.length);
  const rows = { benchmark, interval, first_instruction: firstInstruction, instructions, cycles };
  yield ['intervals', cycles.length, rows];
  for (const [counter, value] of Object.entries(counters)) {
    yield ['interval_counters', value.length, { benchmark, interval, counter, value }];
  }
}

/** A result as rows of a run's tables. */
export function* batchesOf(result: BenchmarkResult): Generator<Batch> {
  const { benchmark, cycles, instructions, checksum, profile } = result;
  const row = {
    benchmark,
    cycles,
    instructions,
    checksum,
    stack_is_estimate: result.stackIsEstimate,
    first_instruction: result.firstInstruction,
    last_instruction: result.lastInstruction,
    slice_of: result.slice?.of,
    slice_weight: result.slice?.weight,
  };
  yield ['benchmarks', 1, row];
  yield* counterBatches(result);
  yield* segmentBatches(result);
  yield* parameterBatches(result);
  yield* intervalBatches(result);
  if (profile) yield ['profile', profile.pc.length, { benchmark, ...profile }];
}
