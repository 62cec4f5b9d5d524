import { mkdirSync } from 'node:fs';
import type { TraceChunk } from '../../analysis/vocabulary/tables.ts';
import type { Part } from './schema.ts';
import { TableWriter } from './table-writer.ts';

/** One benchmark's trace on disk, not yet part of a run. */
export interface TraceFiles {
  folder: string;
  parts: Part[];
}

/** Streams one benchmark's trace into a folder. Await each call before the next. */
export class TraceWriter {
  private readonly instructions: TableWriter<'instructions'>;
  private readonly loads: TableWriter<'loads'>;
  private readonly fills: TableWriter<'fills'>;

  constructor(private readonly folder: string) {
    mkdirSync(folder, { recursive: true });
    this.instructions = new TableWriter(folder, 'instructions');
    this.loads = new TableWriter(folder, 'loads');
    this.fills = new TableWriter(folder, 'fills');
  }

  /** Any table may be left out. The arrays are copied, so the caller can fill them again. */
  async append({ instructions, loads, fills }: Partial<TraceChunk>): Promise<void> {
    if (instructions) {
      await this.instructions.append(instructions.id.length, { detail: null, ...instructions });
    }
    if (loads) await this.loads.append(loads.sequence.length, loads);
    if (fills) await this.fills.append(fills.sequence.length, fills);
  }

  async finish(): Promise<TraceFiles> {
    const parts = [...(await this.instructions.finish()), ...(await this.loads.finish())];
    parts.push(...(await this.fills.finish()));
    return { folder: this.folder, parts };
  }

  /** Frees what an unfinished trace holds. */
  close(): void {
    this.instructions.close();
    this.loads.close();
    this.fills.close();
  }
}
