import { InputError } from '../../analysis/vocabulary/errors.ts';
import type { TraceChunk } from '../../analysis/vocabulary/tables.ts';
import { listOf } from '../../analysis/vocabulary/wording.ts';
import type { ReadOptions } from './format.ts';
import { type ImportLog, StoreError } from './log.ts';
import type { UserMapping } from './mapping-file.ts';
import type { Entry, NamedFile } from './naming.ts';
import { RawNames } from './raw-names.ts';
import { Source } from './source.ts';

export interface FileOptions extends ReadOptions {
  encoding?: string;
  /** Takes each benchmark's trace, a chunk at a time. Without it, traces are only summarised. */
  onTrace?(benchmark: string, chunk: TraceChunk): Promise<void> | void;
}

/** Reads the files of one import, one after another. */
export class FileReader {
  readonly rawNames = new RawNames();
  readonly formats: Record<string, number> = {};
  private readonly tracedBy = new Map<string, NamedFile>();

  constructor(
    private readonly options: FileOptions,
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
    const { dump = 1 } = this.options;
    if (dump > 1 && entries.every(({ found }) => found.segments.length === 0)) {
      throw new InputError(`its format has no dumps, so --dump ${dump} names none.`);
    }
    if (entries.every(isEmpty)) throw new InputError('it holds no numbers to import.');
    if (isDamaged) {
      this.log.warn(path, 'Its compressed data are cut off or corrupt; the part before was read.');
    }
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
