import { copyFileSync, linkSync, mkdirSync, writeFileSync } from 'node:fs';
import { join, parse } from 'node:path';
import type { BenchmarkResult } from '../../analysis/vocabulary/run.ts';
import { VERSION } from '../package.ts';
import { MANIFEST_FILE, type Manifest, type Provenance, type StoredRun } from './manifest.ts';
import { batchesOf } from './result-tables.ts';
import { checkRunName, publishAs, publishFresh } from './runs.ts';
import type { Part, TableName } from './schema.ts';
import { TableWriter } from './table-writer.ts';
import { type TraceFiles, TraceWriter } from './trace-writer.ts';
import { FORMAT, randomName, withScratch } from './workspace.ts';

/** A run shares a trace's files with the cache, on file systems that can. */
function linkOrCopy(source: string, destination: string): void {
  try {
    linkSync(source, destination);
  } catch {
    copyFileSync(source, destination);
  }
}

/** Takes a run's results one at a time. Await each call before the next. */
export class RunWriter {
  readonly folder: string;
  private readonly tables = new Map<TableName, TableWriter<TableName>>();
  private readonly traces: TraceWriter[] = [];
  private readonly traceParts: Part[] = [];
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

  /** Completes the folder. Null where no benchmark was added. */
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
      parts: [...parts, ...this.traceParts],
    };
    writeFileSync(join(this.folder, MANIFEST_FILE), `${JSON.stringify(manifest, null, 1)}\n`);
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
      linkOrCopy(join(trace.folder, part.file), join(this.folder, file));
      this.traceParts.push({ ...part, file, benchmark });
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
          ? publishFresh(workspace, writer.folder, parse(provenance.source).name)
          : publishAs(workspace, writer.folder, name);
      return { ...location, manifest };
    } finally {
      writer.close();
    }
  });
}
