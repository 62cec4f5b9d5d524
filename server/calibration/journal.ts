import { appendFileSync, existsSync, mkdirSync, readFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { cachePath } from '../store/cache-folder.ts';
import { markWorkspace } from '../store/workspace.ts';
import type { Packed } from './packing.ts';

/**
 * The results of a search, a line each. The search is deterministic, so replaying them resumes it.
 * There are too many, and they are too small, for a folder each in the cache of results.
 */
export class Journal {
  private readonly entries = new Map<string, Packed>();
  private readonly file: string;

  constructor(workspace: string, name: string, reuse: boolean) {
    this.file = cachePath(workspace, 'fits', `${name}.jsonl`);
    markWorkspace(workspace);
    mkdirSync(dirname(this.file), { recursive: true });
    if (!reuse || !existsSync(this.file)) return;
    for (const line of readFileSync(this.file, 'utf8').split('\n')) {
      try {
        const [key, ...numbers] = JSON.parse(line);
        this.entries.set(key, numbers);
      } catch {
        // A line that a kill cut short is simulated again.
      }
    }
  }

  get(key: string): Packed | undefined {
    return this.entries.get(key);
  }

  add(key: string, numbers: Packed): void {
    this.entries.set(key, numbers);
    appendFileSync(this.file, `\n${JSON.stringify([key, ...numbers])}`);
  }
}
