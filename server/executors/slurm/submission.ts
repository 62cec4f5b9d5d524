import { mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { basename, join, resolve } from 'node:path';
import { deserialize, serialize } from 'node:v8';
import { errorCode } from '../../files/errors.ts';
import { namesIn, statusOf } from '../../files/status.ts';
import { randomName, writeFileAtomically } from '../../files/write.ts';
import { linkInto } from '../held.ts';
import type { Result, Task } from '../job.ts';

/** What one array task is to do. */
export interface Batch {
  workspace: string;
  keep: boolean;
  tasks: Task[];
}

export interface Report {
  result: Result;
  seconds: number;
}

/**
 * The shared folder of one job array: a batch for each index, and a report for each finished task.
 * The array is named after the folder, so whoever finds the folder can find the jobs.
 */
export class Submission {
  readonly jobName: string;
  /** Has the files of the reported results. */
  readonly holder: string;

  constructor(readonly folder: string) {
    this.jobName = `plumbline-${basename(folder)}`;
    this.holder = join(folder, 'held');
  }

  static create(workspace: string, batches: Batch[]): Submission {
    const folder = resolve(workspace, 'slurm', randomName());
    mkdirSync(join(folder, 'reports'), { recursive: true });
    mkdirSync(join(folder, 'held'));
    for (const [index, batch] of batches.entries()) {
      writeFileSync(join(folder, `${index}.batch`), serialize(batch));
    }
    const keys = batches.map(({ tasks }) => tasks.map(({ key }) => key));
    writeFileAtomically(join(folder, 'keys.json'), JSON.stringify(keys));
    return new Submission(folder);
  }

  static allIn(workspace: string): Submission[] {
    const names = namesIn(join(workspace, 'slurm'));
    return names.map((name) => new Submission(resolve(workspace, 'slurm', name)));
  }

  /** Another command that waits for the same array may remove the folder at any time. */
  private read(name: string): Buffer | null {
    try {
      return readFileSync(join(this.folder, name));
    } catch {
      return null;
    }
  }

  /** The keys of each batch's tasks. */
  keys(): string[][] {
    return JSON.parse(this.read('keys.json')?.toString() ?? '[]');
  }

  batch(index: number): Batch {
    return deserialize(readFileSync(join(this.folder, `${index}.batch`)));
  }

  log(index: number): string {
    return this.read(`${index}.log`)?.toString() ?? '';
  }

  reportedKeys(): string[] {
    return namesIn(join(this.folder, 'reports'));
  }

  /** With the result's files held in `holder`. Null while this machine cannot see all of it. */
  report(key: string, holder: string): Report | null {
    try {
      const report: Report = deserialize(readFileSync(join(this.folder, 'reports', key)));
      return { ...report, result: linkInto(holder, report.result) };
    } catch (error) {
      if (errorCode(error) === 'ENOENT') return null;
      throw error;
    }
  }

  saveReport(key: string, report: Report): void {
    writeFileAtomically(join(this.folder, 'reports', key), serialize(report));
  }

  ageMs(): number {
    return Date.now() - (statusOf(this.folder)?.mtimeMs ?? 0);
  }

  remove(): void {
    rmSync(this.folder, { recursive: true, force: true, maxRetries: 3 });
  }
}
