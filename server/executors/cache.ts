import {
  existsSync,
  mkdirSync,
  readFileSync,
  renameSync,
  rmSync,
  statSync,
  utimesSync,
  writeFileSync,
} from 'node:fs';
import { basename, join, resolve } from 'node:path';
import { deserialize, serialize } from 'node:v8';
import type { BenchmarkResult } from '../../analysis/vocabulary/run.ts';
import { errorCode, markWorkspace, namesIn, randomName, withScratch } from '../store/workspace.ts';
import { hashPath } from './fingerprint.ts';
import type { Result } from './job.ts';

const RESULT_FILE = 'result.bin';
const DETAILS_FILE = 'details.bin';
const DAY_MS = 86_400_000;

interface Entry {
  result: Result;
  /** Files that the result depends on beyond its key, with their hashes. */
  reads: Record<string, string>;
}

const entryFolder = (workspace: string, key: string): string => resolve(workspace, 'cache', key);

function movedTo(folder: string, result: Result): Result {
  const traces = result.traces.map(
    (trace) => trace && { ...trace, folder: join(folder, basename(trace.folder)) },
  );
  return { ...result, traces, detailsFile: join(folder, DETAILS_FILE) };
}

/** Intervals and profiles are most of a result, so the cache hands them out only when asked. */
export function withDetails<Of extends Result>(result: Of): Of {
  if (result.detailsFile === undefined) return result;
  const details: Partial<BenchmarkResult>[] = deserialize(readFileSync(result.detailsFile));
  const benchmarks = result.benchmarks.map((summary, index) => ({ ...summary, ...details[index] }));
  return { ...result, benchmarks, detailsFile: undefined };
}

/** An entry that is stale, damaged or from a newer Node is the same as none. */
export function readCached(workspace: string, key: string): Result | null {
  const folder = entryFolder(workspace, key);
  try {
    const entry: Entry & { detailBytes: number } = deserialize(
      readFileSync(join(folder, RESULT_FILE)),
    );
    const result = movedTo(folder, entry.result);
    const isFresh = Object.entries(entry.reads).every(([path, hash]) => hashPath(path) === hash);
    const isWhole = result.traces.every(
      (trace) =>
        !trace ||
        trace.parts.every(({ file, bytes }) => statSync(join(trace.folder, file)).size === bytes),
    );
    const hasDetails = statSync(join(folder, DETAILS_FILE)).size === entry.detailBytes;
    if (!isFresh || !isWhole || !hasDetails) return null;
    utimesSync(folder, new Date(), new Date());
    return result;
  } catch {
    return null;
  }
}

/**
 * Moves a result's traces from the scratch folder into the cache, and returns where they went.
 * Where every run gives the same result, a sound entry stays: another command may be reading it.
 */
export function writeCached(
  workspace: string,
  key: string,
  entry: Entry,
  scratch: string,
  isRepeatable: boolean,
): Result {
  const [draft, folder] = [join(scratch, randomName()), entryFolder(workspace, key)];
  const all = entry.result.benchmarks;
  const benchmarks = all.map(({ intervals: _intervals, profile: _profile, ...summary }) => summary);
  const details = serialize(
    all.map(({ intervals, profile }) => ({
      ...(intervals && { intervals }),
      ...(profile && { profile }),
    })),
  );
  const result = { ...entry.result, benchmarks, id: randomName() };
  mkdirSync(draft);
  for (const trace of entry.result.traces) {
    if (trace) renameSync(trace.folder, join(draft, basename(trace.folder)));
  }
  writeFileSync(join(draft, DETAILS_FILE), details);
  writeFileSync(
    join(draft, RESULT_FILE),
    serialize({ ...entry, result, detailBytes: details.length }),
  );
  markWorkspace(workspace);
  mkdirSync(join(workspace, 'cache'), { recursive: true });
  for (;;) {
    try {
      renameSync(draft, folder);
      return movedTo(folder, result);
    } catch (error) {
      if (errorCode(error) !== 'ENOTEMPTY' && errorCode(error) !== 'EEXIST') throw error;
      const existing = isRepeatable ? readCached(workspace, key) : null;
      if (existing) return existing;
      rmSync(folder, { recursive: true, force: true, maxRetries: 3 });
    }
  }
}

function bytesIn(path: string): number {
  const status = statSync(path);
  if (!status.isDirectory()) return status.size;
  return namesIn(path).reduce((sum, name) => sum + bytesIn(join(path, name)), 0);
}

/** Removes the results that have not been used for some days. Runs keep all that they need. */
export function pruneCache(workspace: string, days: number) {
  return withScratch(workspace, async (scratch) => {
    const keys = namesIn(join(workspace, 'cache')).filter((key) => {
      const status = statSync(entryFolder(workspace, key));
      return status.isDirectory() && (days === 0 || status.mtimeMs < Date.now() - days * DAY_MS);
    });
    for (const key of keys) renameSync(entryFolder(workspace, key), join(scratch, key));
    const results = keys.filter((key) => existsSync(join(scratch, key, RESULT_FILE))).length;
    return { results, bytes: bytesIn(scratch) };
  });
}
