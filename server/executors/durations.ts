import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { writeFileAtomically } from '../files/write.ts';
import type { Task } from './job.ts';

const MAX_REMEMBERED = 100_000;

function labelOf({ target, name }: Task): string {
  return `${target.kind === 'builtin' ? target.parameters.engine : target.command[0]} ${name}`;
}

/** How long each program last took on each engine: what orders jobs and tells the time left. */
export class Durations {
  private readonly file: string;
  private seconds = new Map<string, number>();
  private hasChanged = false;

  constructor(workspace: string) {
    this.file = join(workspace, 'cache', 'durations.json');
    try {
      this.seconds = new Map(JSON.parse(readFileSync(this.file, 'utf8')));
    } catch {
      // Without them, jobs only run in a worse order.
    }
  }

  of(task: Task): number | undefined {
    return this.seconds.get(labelOf(task));
  }

  note(task: Task, seconds: number): void {
    this.seconds.set(labelOf(task), Number(seconds.toPrecision(3)));
    this.hasChanged = true;
  }

  save(): void {
    if (!this.hasChanged) return;
    const latest = [...this.seconds].slice(-MAX_REMEMBERED);
    writeFileAtomically(this.file, JSON.stringify(latest), { durable: false });
  }

  /** A program that has never run may be the longest, so those come first, the largest leading. */
  longestFirst(tasks: Task[]): Task[] {
    const rank = (task: Task): number => this.of(task) ?? Number.MAX_VALUE;
    return tasks.toSorted((a, b) => rank(b) - rank(a) || b.elf.length - a.elf.length);
  }
}
