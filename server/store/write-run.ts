import { constants, copyFileSync, mkdirSync, writeFileSync } from 'node:fs';
import { join, parse } from 'node:path';
import type { BenchmarkResult } from '../../analysis/vocabulary/run.ts';
import { hashFile } from '../files/hash.ts';
import { namesIn } from '../files/status.ts';
import { flush, randomName } from '../files/write.ts';
import { VERSION } from '../package.ts';
import { MANIFEST_FILE, type Manifest, type Provenance, type StoredRun } from './manifest.ts';
import { batchesOf } from './result-tables.ts';
import { checkRunName, publishAs, publishFresh } from './runs.ts';
import type { Part, TableName } from './schema.ts';
import { withScratch } from './scratch.ts';
import { TableWriter } from './table-writer.ts';
import { type TraceFiles, TraceWriter } from './trace-writer.ts';
import { FORMAT } from './workspace.ts';

/** `stats` for `m5out/stats.txt.gz`. */
const stemOf = (path: string): string => parse(path.replace(/\.(gz|xz|zstd?)$/i, '')).name;

/** No two runs share a file, so damage to one spares the other. Some file systems share blocks. */
function copyPart(source: string, destination: string): void {
  copyFileSync(source, destination, constants.COPYFILE_FICLONE);
}

/** Takes a run's results one at a time. Await each call before the next. */
export class RunWriter {
  readonly folder: string;
  private readonly tables = new Map<TableName, TableWriter<TableName>>();
  private readonly traces: TraceWriter[] = [];
  private readonly copiedParts: Part[] = [];
  private readonly names = new Set<string>();
  private readonly repeats = new Map<string, number>();

  constructor(
    private readonly scratch: string,
    /** May be changed until the run is stored. */
    readonly provenance: Provenance,
  ) {
    this.folder = join(scratch, 'run');
    mkdirSync(this.folder);
  }

  /** Pass the finished trace to `add`; one that is never added is dropped. */
  newTrace(): TraceWriter {
    const trace = new TraceWriter(join(this.scratch, `trace-${this.traces.length}`));
    this.traces.push(trace);
    return trace;
  }

  /** Returns the name that the benchmark is stored under: a second `sieve` becomes `sieve#2`. */
  async add(result: BenchmarkResult, trace?: TraceFiles): Promise<string> {
    const benchmark = this.claimName(result.benchmark);
    for (const [table, count, rows] of batchesOf({ ...result, benchmark })) {
      const writer = this.tables.get(table) ?? new TableWriter(this.folder, table);
      this.tables.set(table, writer);
      await writer.append(count, rows);
    }
    if (trace) this.adopt(trace, benchmark);
    return benchmark;
  }

  /** In place of `add`: takes the tables of a run that has these benchmarks, if they are sound. */
  copyTables({ folder, manifest }: StoredRun, benchmarks: string[]): string[] | null {
    const isSound = (part: Part): boolean => hashFile(join(folder, part.file)) === part.checksum;
    if (!manifest.parts.every(isSound)) return null;
    for (const part of manifest.parts) {
      copyPart(join(folder, part.file), join(this.folder, part.file));
      this.copiedParts.push(part);
    }
    return benchmarks.map((benchmark) => this.claimName(benchmark));
  }

  /** Completes the folder, down to the disk. Null where no benchmark was added. */
  async finish(): Promise<Manifest | null> {
    if (this.names.size === 0) return null;
    const parts: Part[] = [];
    for (const table of this.tables.values()) parts.push(...(await table.finish()));
    const manifest: Manifest = {
      format: FORMAT,
      version: VERSION,
      id: randomName(),
      created: new Date().toISOString(),
      benchmarks: this.names.size,
      ...this.provenance,
      parts: [...parts, ...this.copiedParts],
    };
    writeFileSync(join(this.folder, MANIFEST_FILE), `${JSON.stringify(manifest, null, 1)}\n`);
    for (const name of [...namesIn(this.folder), '.']) flush(join(this.folder, name));
    return manifest;
  }

  close(): void {
    for (const writer of [...this.tables.values(), ...this.traces]) writer.close();
  }

  private claimName(wanted: string): string {
    let name = wanted;
    while (this.names.has(name)) {
      const repeat = (this.repeats.get(wanted) ?? 1) + 1;
      this.repeats.set(wanted, repeat);
      name = `${wanted}#${repeat}`;
    }
    this.names.add(name);
    return name;
  }

  private adopt(trace: TraceFiles, benchmark: string): void {
    for (const part of trace.parts) {
      const file = part.file.replace('.', `.${this.names.size - 1}.`);
      copyPart(join(trace.folder, part.file), join(this.folder, file));
      this.copiedParts.push({ ...part, file, benchmark });
    }
  }
}

/**
 * Stores what `fill` adds as one run, all at once. If it throws or adds nothing, the workspace
 * stays as it was and the result is null. Without a name, the run is named after its source.
 */
export async function writeRun(
  workspace: string,
  { name, ...provenance }: Provenance & { name?: string },
  fill: (writer: RunWriter) => Promise<void>,
): Promise<StoredRun | null> {
  if (name !== undefined) checkRunName(name);
  return withScratch(workspace, async (scratch) => {
    const writer = new RunWriter(scratch, provenance);
    try {
      await fill(writer);
      const manifest = await writer.finish();
      if (!manifest) return null;
      const location =
        name === undefined
          ? publishFresh(workspace, writer.folder, stemOf(provenance.source))
          : publishAs(workspace, writer.folder, name);
      return { ...location, manifest };
    } finally {
      writer.close();
    }
  });
}
