import { appendFileSync, existsSync, mkdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { markWorkspace } from '../store/workspace.ts';

type Numbers = (number | null)[];

/**
 * The results of a search, a line each. The search is deterministic, so replaying them resumes it.
 * There are too many, and they are too small, for a folder each in the cache of results.
 */
export class Journal {
  private readonly entries = new Map<string, Numbers>();
  private readonly file: string;

  constructor(workspace: string, name: string, reuse: boolean) {
    this.file = join(workspace, 'cache', `fit-${name}`, 'journal.jsonl');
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

  get(key: string): Numbers | undefined {
    return this.entries.get(key);
  }

  add(key: string, numbers: Numbers): void {
    this.entries.set(key, numbers);
    appendFileSync(this.file, `\n${JSON.stringify([key, ...numbers])}`);
  }
}
