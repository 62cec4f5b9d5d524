import { finite } from '../../analysis/compare/statistics.ts';
import type { BenchmarkResult, Run } from '../../analysis/vocabulary/run.ts';
import { literal } from './database.ts';
import type { StoredRun } from './manifest.ts';
import type { TABLES, TableName } from './schema.ts';
import { type Columns, partsOf, readTable } from './table-reader.ts';

/** Each kind of detail is loaded unless it is turned off. */
export interface LoadOptions {
  /** Only these benchmarks. */
  benchmarks?: string[];
  /** Those of the vocabulary: all, none, or those named. */
  counters?: boolean | string[];
  /** The counters outside the vocabulary: all, none, or those named. */
  rawCounters?: boolean | string[];
  histograms?: boolean;
  segments?: boolean;
  /** Those that came with single benchmarks. The run's own are always loaded. */
  parameters?: boolean;
  intervals?: boolean;
  profiles?: boolean;
}

/** Cycles, instructions and the vocabulary's counters alone. Spread it and turn on what you need. */
export const SUMMARY = {
  rawCounters: false,
  histograms: false,
  segments: false,
  parameters: false,
  intervals: false,
  profiles: false,
} satisfies LoadOptions;

type ResultTable = Exclude<TableName, 'instructions' | 'loads' | 'fills'>;
type Visit<Table extends ResultTable> = (
  result: BenchmarkResult,
  columns: Columns<(typeof TABLES)[Table]>,
  start: number,
  end: number,
) => void;

/** A row of these stands by itself, so millions can be read a file at a time. */
const PIECEWISE: TableName[] = ['counters', 'raw_counters', 'segment_counters'];

const among = (column: string, values: string[]): string =>
  values.length === 0 ? 'false' : `${column} IN (${values.map(literal)})`;

/** Calls `visit` for each stretch of equal values between two rows. */
function forEachStretch(
  values: ArrayLike<unknown>,
  [first, last]: [number, number],
  visit: (start: number, end: number) => void,
): void {
  for (let start = first, end = first; start < last; start = end) {
    while (end < last && values[end] === values[start]) end++;
    visit(start, end);
  }
}

function resultAt(table: Columns<typeof TABLES.benchmarks>, row: number): BenchmarkResult {
  const [first, last] = [finite(table.first_instruction[row]), finite(table.last_instruction[row])];
  const [estimate, weight] = [
    finite(table.stack_is_estimate[row]),
    finite(table.slice_weight[row]),
  ];
  return {
    benchmark: table.benchmark[row],
    cycles: finite(table.cycles[row]),
    instructions: finite(table.instructions[row]),
    checksum: table.checksum[row] || null,
    counters: {},
    histograms: {},
    segments: [],
    ...(estimate !== null && { stackIsEstimate: estimate === 1 }),
    ...(first !== null && { firstInstruction: first }),
    ...(last !== null && { lastInstruction: last }),
    ...(weight !== null && { slice: { of: table.slice_of[row], weight } }),
  };
}

/** How the rows that one benchmark has in a table go back into its result. */
const RESTORE: { [Table in Exclude<ResultTable, 'benchmarks'>]: Visit<Table> } = {
  counters({ counters }, { counter, value }, start, end) {
    for (let row = start; row < end; row++) {
      if (!Number.isNaN(value[row])) counters[counter[row]] = value[row];
    }
  },
  raw_counters: (...rows) => RESTORE.counters(...rows),
  histograms({ histograms }, { histogram, count }, start, end) {
    forEachStretch(histogram, [start, end], (from, to) => {
      histograms[histogram[from]] = Array.from(count.subarray(from, to));
    });
  },
  segments({ segments }, { core, dump, cycles, instructions }, start, end) {
    for (let row = start; row < end; row++) {
      const totals = { cycles: finite(cycles[row]), instructions: finite(instructions[row]) };
      segments.push({ core: core[row], dump: dump[row], ...totals, counters: {} });
    }
  },
  segment_counters({ segments }, { segment, counter, value }, start, end) {
    for (let row = start; row < end; row++) {
      if (!Number.isNaN(value[row])) segments[segment[row]].counters[counter[row]] = value[row];
    }
  },
  parameters(result, { parameter, number, text, flag }, start, end) {
    result.parameters = {};
    for (let row = start; row < end; row++) {
      const value = Number.isNaN(flag[row]) ? (finite(number[row]) ?? text[row]) : flag[row] === 1;
      result.parameters[parameter[row]] = value;
    }
  },
  intervals(result, table, start, end) {
    result.intervals = {
      firstInstruction: table.first_instruction.slice(start, end),
      instructions: table.instructions.slice(start, end),
      cycles: table.cycles.slice(start, end),
      counters: {},
    };
  },
  interval_counters({ intervals }, { counter, value }, start, end) {
    forEachStretch(counter, [start, end], (from, to) => {
      if (intervals) intervals.counters[counter[from]] = value.slice(from, to);
    });
  },
  profile(result, table, start, end) {
    result.profile = {
      pc: table.pc.slice(start, end),
      text: table.text.slice(start, end),
      symbol: table.symbol.slice(start, end),
      executions: table.executions.slice(start, end),
      cycles: table.cycles.slice(start, end),
      mispredicts: table.mispredicts.slice(start, end),
      misses: table.misses.slice(start, end),
      latency: table.latency.slice(start, end),
    };
  },
};

/** Reads a stored run into memory, all but its traces. */
export async function loadRun(run: StoredRun, options: LoadOptions = {}): Promise<Run> {
  const chosen = options.benchmarks ? among('benchmark', options.benchmarks) : 'true';
  const table = await readTable(run, 'benchmarks', { where: chosen });
  const benchmarks = table.benchmark.map((_, row) => resultAt(table, row));
  const byName = new Map(benchmarks.map((result) => [result.benchmark, result]));

  async function restore<Table extends keyof typeof RESTORE>(
    name: Table,
    wanted: boolean | string[] = true,
  ): Promise<void> {
    const all = partsOf(run, name);
    if (!wanted || all.length === 0) return;
    const where = wanted === true ? chosen : `${chosen} AND ${among('counter', wanted)}`;
    const isPiecewise = where === 'true' && PIECEWISE.includes(name);
    for (const parts of isPiecewise ? all.map((part) => [part]) : [all]) {
      const columns = await readTable(run, name, { where, parts });
      const owners = columns.benchmark as string[];
      forEachStretch(owners, [0, owners.length], (start, end) => {
        const result = byName.get(owners[start]);
        if (result) RESTORE[name](result, columns, start, end);
      });
    }
  }

  await restore('counters', options.counters);
  await restore('raw_counters', options.rawCounters);
  await restore('histograms', options.histograms);
  await restore('segments', options.segments);
  await restore('segment_counters', options.segments);
  await restore('parameters', options.parameters);
  await restore('intervals', options.intervals);
  await restore('interval_counters', options.intervals);
  await restore('profile', options.profiles);
  return { name: run.name, parameters: run.manifest.parameters ?? null, benchmarks };
}
