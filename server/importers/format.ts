import type { BenchmarkResult } from '../../analysis/vocabulary/run.ts';
import type { TraceChunk } from '../../analysis/vocabulary/tables.ts';
import type { DecimalMark } from './numbers.ts';
import type { RawNames } from './raw-names.ts';
import type { Source } from './source.ts';

/** A benchmark as a format finds it. Without a name of its own, it is named from the path. */
export interface Found extends Omit<BenchmarkResult, 'benchmark'> {
  benchmark?: string;
  /** Tells apart several unnamed benchmarks of one file. */
  variant?: string;
  /** It is a trace, which joins the counters that another file has for the same benchmark. */
  isSupplement?: boolean;
}

/** The user's choices that change how a file is read. */
export interface ReadOptions {
  /** From 1. */
  dump?: number;
  /** From 0. */
  core?: number;
  /** The decimal mark, for a file that leaves it open. */
  decimal?: DecimalMark;
  /** Only the rows of a table that have these values, by column. */
  where?: Record<string, string>;
  /** The column of a table that names the benchmarks. */
  benchmarkColumn?: string;
}

/** What a format is given with a file. */
export interface Reading extends ReadOptions {
  source: Source;
  /** The file is a SimPoint slice, whose last dump follows a warm-up. */
  isSlice: boolean;

  rawNames: RawNames;
  /** Says what was chosen or inferred. */
  note(text: string): void;
  /** Says what was wrong and has been left out. */
  warn(text: string): void;
  /** Stores the next part of the trace of the file's benchmark, or of one that it names. */
  trace(chunk: TraceChunk, benchmark?: string): Promise<void>;
}

export interface Format {
  /** As `--format` takes it. */
  name: string;
  /** Finds the format's mark in a block of lines, wherever in the file that lies. */
  signature?: RegExp;
  /** Knows the format by the file's first block. */
  recognizes?(head: string): boolean;
  /** Knows a binary format by its first bytes, each taken as one character. */
  magic?: RegExp;
  /** `recognizes` is asked only once no signature has turned up anywhere in the file. */
  isLastResort?: boolean;
  /** The first block has the right shape, which is enough where the user gives a mapping. */
  mayBe?(head: string): boolean;
  /** It lies beside results without being one, so it is read only when it is named alone. */
  isCompanion?: boolean;
  /** It adds a trace to the counters of a file beside it. */
  isTrace?: boolean;
  /** Throws an `InputError` whose message continues "<path>: ". */
  read(reading: Reading): Promise<Found[]>;
}

/** A benchmark of which only these things are known. */
export function found(known: Partial<Found>): Found {
  const nothing = { cycles: null, instructions: null, checksum: null };
  return { ...nothing, counters: {}, histograms: {}, segments: [], ...known };
}
