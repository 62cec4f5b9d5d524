/*
 * The bulk of a result lies in files: its traces, and its histograms, intervals and profiles. They
 * never change, and each holder has links of its own to them, so none can lose them to another.
 */
import {
  copyFileSync,
  existsSync,
  linkSync,
  mkdirSync,
  readFileSync,
  renameSync,
  writeFileSync,
} from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { deserialize, serialize } from 'node:v8';
import type { BenchmarkResult } from '../../analysis/vocabulary/run.ts';
import { sha256 } from '../files/hash.ts';
import { randomName } from '../files/write.ts';
import type { Result } from './job.ts';

/** A file of a result. `name` is its path below the folder of whoever holds it. */
interface HeldFile {
  path: string;
  name: string;
  checksum?: string;
}

export function filesOf({ details, traces }: Result): HeldFile[] {
  const parts = traces
    .filter((trace) => trace !== null)
    .flatMap(({ folder, parts }) =>
      parts.map(({ file, checksum }) => {
        return { path: join(folder, file), name: join(basename(folder), file), checksum };
      }),
    );
  return details ? [{ ...details, name: basename(details.path) }, ...parts] : parts;
}

/** The result as it is once its files are in another folder. */
export function heldIn(folder: string, result: Result): Result {
  const { details, traces } = result;
  const moved = (path: string): string => join(folder, basename(path));
  return {
    ...result,
    details: details && { ...details, path: moved(details.path) },
    traces: traces.map((trace) => trace && { ...trace, folder: moved(trace.folder) }),
  };
}

/** Gives a new result its id, and puts its bulk into a folder. */
export function hold(result: Result, folder: string): Result {
  const id = randomName();
  const traces = result.traces.map((trace, index) => {
    const destination = join(folder, `${id}.trace-${index}`);
    if (trace) renameSync(trace.folder, destination);
    return trace && { ...trace, folder: destination };
  });
  const benchmarks: BenchmarkResult[] = [];
  const bulk = result.benchmarks.map(({ histograms, intervals, profile, ...summary }) => {
    benchmarks.push({ ...summary, histograms: {} });
    return { histograms, ...(intervals && { intervals }), ...(profile && { profile }) };
  });
  const [path, bytes] = [join(folder, `${id}.details`), serialize(bulk)];
  writeFileSync(path, bytes);
  return { ...result, id, benchmarks, traces, details: { path, checksum: sha256(bytes) } };
}

/** Gives a folder its own links to a result's files. Throws where they are gone. */
export function linkInto(folder: string, result: Result): Result {
  for (const { path, name } of filesOf(result)) {
    const link = join(folder, name);
    if (existsSync(link)) continue;
    mkdirSync(dirname(link), { recursive: true });
    try {
      linkSync(path, link);
    } catch {
      // Some file systems have no links.
      copyFileSync(path, link);
    }
  }
  return heldIn(folder, result);
}

/** The result with its histograms, intervals and profiles back in memory. */
export function withDetails<Of extends Result>(result: Of): Of {
  if (!result.details) return result;
  const bulk: Partial<BenchmarkResult>[] = deserialize(readFileSync(result.details.path));
  const benchmarks = result.benchmarks.map((summary, index) => ({ ...summary, ...bulk[index] }));
  return { ...result, benchmarks, details: undefined };
}
