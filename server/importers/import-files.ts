import iconv from 'iconv-lite';
import { groupBy } from '../../analysis/vocabulary/collections.ts';
import { InputError } from '../../analysis/vocabulary/errors.ts';
import type { BenchmarkResult, Run } from '../../analysis/vocabulary/run.ts';
import { listOf } from '../../analysis/vocabulary/wording.ts';
import { type FileOptions, FileReader } from './file-reader.ts';
import { ImportLog } from './log.ts';
import { UserMapping } from './mapping-file.ts';
import { type Entry, nameFiles, settleNames } from './naming.ts';
import { combineSlices, describeWeighted, type Weighted } from './simpoint/combine.ts';
import { type Numbering, SliceFinder } from './simpoint/slices.ts';
import { type SurveyOptions, survey } from './survey.ts';

export interface ImportOptions extends FileOptions, SurveyOptions {
  /** Names benchmarks from paths, such as `{benchmark}/m5out/stats.txt`. */
  pattern?: string;
  slicesBy?: Numbering;
  onProgress?(fraction: number, path: string): void;
}

export interface Imported {
  benchmarks: BenchmarkResult[];
  /** Those that all benchmarks share. Each keeps the rest. */
  parameters: Run['parameters'];
  /** How many files of each format were read. */
  formats: Record<string, number>;
  /** The raw counters that went into the vocabulary's. */
  mapped: Set<string>;
  weighted: Weighted[];
  /** What was chosen or inferred. */
  notes: string[];
  warnings: string[];
  /** One message for each file that could not be read. */
  failures: string[];
}

/** Moves the parameters that all benchmarks share out of them. */
function takeSharedParameters(benchmarks: BenchmarkResult[]): Run['parameters'] {
  const all = benchmarks.map(({ parameters }) => parameters ?? {});
  const shared = new Map(
    Object.entries(all[0] ?? {}).filter(([key, value]) => all.every((own) => own[key] === value)),
  );
  for (const result of benchmarks) {
    const { parameters = {} } = result;
    const own = Object.keys(parameters).filter((key) => !shared.has(key));
    if (own.length === 0) delete result.parameters;
    else result.parameters = Object.fromEntries(own.map((key) => [key, parameters[key]]));
  }
  return shared.size > 0 ? Object.fromEntries(shared) : null;
}

/** Tables name their own benchmarks, so more slices may be known now than from the paths. */
function resultsOf(entries: Entry[], sliceFinder: SliceFinder): BenchmarkResult[] {
  const slices = sliceFinder.find(entries.map(({ name, file }) => ({ name, path: file.path })));
  return entries.map(
    ({ name, found: { variant: _variant, isSupplement: _isSupplement, ...result } }) => {
      const slice = result.slice ?? slices.get(name);
      return { ...result, benchmark: name, ...(slice && { slice }) };
    },
  );
}

/** The weighted whole of each benchmark that has slices and is not there itself. */
function wholesOf(benchmarks: BenchmarkResult[]): [BenchmarkResult, Weighted][] {
  const names = new Set(benchmarks.map(({ benchmark }) => benchmark));
  const sliced = groupBy(
    benchmarks.filter(({ slice }) => slice),
    ({ slice }) => slice?.of ?? '',
  );
  return [...sliced]
    .map(([of, slices]) => (names.has(of) ? null : combineSlices(of, slices)))
    .filter((whole) => whole !== null);
}

/** Reads files and folders, in any known format. One bad file is a failure and loses no other. */
export async function importFiles(paths: string[], options: ImportOptions = {}): Promise<Imported> {
  if (options.encoding !== undefined && !iconv.encodingExists(options.encoding)) {
    throw new InputError('--encoding names no known encoding. Try windows-1252, gbk or shift_jis.');
  }
  const mapping = options.mapping === undefined ? null : new UserMapping(options.mapping);
  const log = new ImportLog();
  const { results, weights } = await survey(paths, options, log);
  const files = nameFiles(results, options.pattern, log);
  const sliceFinder = new SliceFinder(weights, options.slicesBy);
  const slicedFiles = sliceFinder.find(files);

  const reader = new FileReader(options, mapping, log);
  const read: Entry[][] = [];
  for (const file of files) {
    options.onProgress?.(read.length / files.length, file.path);
    const isSlice = slicedFiles.has(file.name);
    read.push((await log.attempt(file.path, () => reader.read(file, isSlice))) ?? []);
  }

  const parts = resultsOf(settleNames(read.flat()), sliceFinder);
  const wholes = wholesOf(parts);
  const benchmarks = [...wholes.map(([whole]) => whole), ...parts];
  const weighted = wholes.map(([, summary]) => summary);

  for (const path of benchmarks.length > 0 ? sliceFinder.unusedFiles() : []) {
    log.warn(path, 'No benchmark is numbered like these SimPoint slices, so they weight nothing.');
  }
  if (mapping && benchmarks.length > 0) {
    log.warnings.push(
      ...mapping.warnings([...new Set(parts.flatMap(({ counters }) => Object.keys(counters)))]),
    );
  }
  if (benchmarks.length === 0 && log.failures.length === 0) {
    log.fail(listOf(paths), 'no results were found.');
  }
  return {
    benchmarks,
    parameters: takeSharedParameters(benchmarks),
    formats: reader.formats,
    mapped: reader.rawNames.mapped,
    weighted,
    notes: [...log.notes(files.length), ...sliceFinder.notes, ...weighted.map(describeWeighted)],
    warnings: log.warnings,
    failures: log.failures,
  };
}
