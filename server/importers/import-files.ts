import iconv from 'iconv-lite';
import { InputError } from '../../analysis/vocabulary/errors.ts';
import type { BenchmarkResult, Run } from '../../analysis/vocabulary/run.ts';
import type { TraceChunk } from '../../analysis/vocabulary/tables.ts';
import type { ReadOptions } from './format.ts';
import { groupBy } from './group-by.ts';
import { ImportLog, StoreError } from './log.ts';
import { UserMapping } from './mapping-file.ts';
import { type Entry, type NamedFile, nameFiles, resultOf, settleNames } from './naming.ts';
import { RawNames } from './raw-names.ts';
import { combineSlices, describeWeighted, type Weighted } from './simpoint/combine.ts';
import { type Numbering, SliceFinder } from './simpoint/slices.ts';
import { Source } from './source.ts';
import { type SurveyOptions, survey } from './survey.ts';
import { listOf } from './wording.ts';

export interface ImportOptions extends ReadOptions, SurveyOptions {
  /** Names benchmarks from paths, such as `{benchmark}/m5out/stats.txt`. */
  pattern?: string;
  slicesBy?: Numbering;
  /** Takes each benchmark's trace, a chunk at a time. Without it, traces are only summarised. */
  onTrace?(benchmark: string, chunk: TraceChunk): Promise<void> | void;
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

/** Reads the files of one import, one after another. */
class FileReader {
  readonly rawNames = new RawNames();
  readonly formats: Record<string, number> = {};
  private readonly tracedBy = new Map<string, NamedFile>();

  constructor(
    private readonly options: ImportOptions,
    private readonly mapping: UserMapping | null,
    private readonly log: ImportLog,
  ) {}

  async read(file: NamedFile, isSlice: boolean): Promise<Entry[]> {
    const { path, format } = file;
    const source = new Source(path, this.options.encoding);
    const all = await format.read({
      benchmarkColumn: this.mapping?.benchmarkColumn,
      ...this.options,
      source,
      isSlice,
      rawNames: this.rawNames,
      note: (text) => this.log.note(path, text),
      warn: (text) => this.log.warn(path, text),
      trace: (chunk, benchmark = file.name) => this.store(file, benchmark, chunk),
    });
    const entries = all.map((found) => {
      this.mapping?.apply(found, this.rawNames);
      const name = found.benchmark ?? [file.name, found.variant ?? []].flat().join('/');
      return { file, found, name, hasTrace: this.tracedBy.get(name) === file };
    });
    this.check(source, entries);
    this.formats[format.name] = (this.formats[format.name] ?? 0) + 1;
    return entries;
  }

  private check({ path, isDamaged, guessedEncoding }: Source, entries: Entry[]): void {
    const isEmpty = ({ found, hasTrace }: Entry): boolean =>
      !hasTrace &&
      (found.cycles ?? found.instructions ?? Object.keys(found.counters)[0]) === undefined;
    if (entries.every(isEmpty)) throw new InputError('it holds no numbers to import.');
    if (isDamaged)
      this.log.warn(path, 'Its compressed data are cut off or corrupt; the part before was read.');
    if (guessedEncoding && entries.some(({ found }) => /[^ -~]/.test(found.benchmark ?? ''))) {
      this.log.warn(
        path,
        `It is not UTF-8, and was read as ${guessedEncoding}; --encoding overrides.`,
      );
    }
    const untimed = entries.filter(({ found }) => found.cycles === null && !found.isSupplement);
    if (untimed.length > 0) {
      this.log.warn(
        path,
        `There is no cycle count for ${listOf(untimed.map(({ name }) => name))}; --map can name one.`,
      );
    }
  }

  private async store(file: NamedFile, benchmark: string, chunk: TraceChunk): Promise<void> {
    const owner = this.tracedBy.get(benchmark) ?? file;
    if (owner !== file) {
      throw new InputError(
        `${owner.path} has a trace of ${benchmark} too. Import them as two runs.`,
      );
    }
    this.tracedBy.set(benchmark, file);
    try {
      await this.options.onTrace?.(benchmark, chunk);
    } catch (cause) {
      throw new StoreError('', { cause });
    }
  }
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
    read.push(
      (await log.attempt(file.path, () => reader.read(file, slicedFiles.has(file.name)))) ?? [],
    );
  }

  const entries = settleNames(read.flat());
  const slices = sliceFinder.find(entries.map(({ name, file }) => ({ name, path: file.path })));
  for (const { name, found } of entries) if (slices.has(name)) found.slice ??= slices.get(name);
  const parts = entries.map(resultOf);
  const wholes = wholesOf(parts);
  const benchmarks = [...wholes.map(([whole]) => whole), ...parts];
  const weighted = wholes.map(([, summary]) => summary);

  const unused = weights.filter(
    (set) =>
      !sliceFinder.used.has(set) &&
      !weights.some((other) => other.path === set.path && sliceFinder.used.has(other)),
  );
  for (const path of new Set(benchmarks.length > 0 ? unused.map((set) => set.path) : [])) {
    log.warn(path, 'No benchmark is numbered like these SimPoint slices, so they weight nothing.');
  }
  if (mapping && benchmarks.length > 0) {
    log.warnings.push(
      ...mapping.warnings([...new Set(parts.flatMap(({ counters }) => Object.keys(counters)))]),
    );
  }
  if (benchmarks.length === 0 && log.failures.length === 0)
    log.fail(listOf(paths), 'no results were found.');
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
