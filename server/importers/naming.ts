import { dirname } from 'node:path';
import { groupBy } from '../../analysis/vocabulary/collections.ts';
import type { Found } from './format.ts';
import type { ImportLog } from './log.ts';
import { fullNames, hasGenericName, nameByPattern, namesFromPaths } from './path-names.ts';
import type { ResultFile } from './survey.ts';

export interface NamedFile extends ResultFile {
  /** The name of its benchmark, unless the file names its own. */
  name: string;
}

/** A benchmark and the file that it came from. */
export interface Entry {
  file: NamedFile;
  found: Found;
  name: string;
  hasTrace: boolean;
}

/** A folder with one trace and one file of counters, as gem5's is, holds one benchmark. */
function pairTraces(files: NamedFile[]): void {
  for (const group of groupBy(files, ({ path }) => dirname(path)).values()) {
    const [trace] = group.filter(({ format }) => format.isTrace);
    const [counters] = group.filter(({ format }) => !format.isTrace);
    const isPair = group.length === 2 && trace && counters;
    if (isPair && group.some(({ path }) => hasGenericName(path))) trace.name = counters.name;
  }
}

/** Gives each file a name that no other file of its kind has. */
export function nameFiles(
  results: ResultFile[],
  pattern: string | undefined,
  log: ImportLog,
): NamedFile[] {
  const names = namesFromPaths(results.map(({ path }) => path));
  const byPattern = pattern === undefined ? null : nameByPattern(pattern);
  const files = results.map((file, i) => {
    const name = byPattern?.(file.path);
    if (name === null) {
      log.warn(file.path, `--pattern does not match, so it is called ${names[i]}.`);
    }
    return { ...file, name: name ?? names[i] };
  });
  if (!byPattern) pairTraces(files);
  for (const group of groupBy(files, ({ name, format }) => `${format.isTrace}/${name}`).values()) {
    if (group.length === 1) continue;
    fullNames(group.map(({ path }) => path)).forEach((name, i) => {
      group[i].name = `${group[i].name}/${name}`;
    });
  }
  return files;
}

/** A trace's own counts give way to those of the counters beside it. */
function withTrace(counted: Found, traced: Found): Found {
  return {
    ...traced,
    ...counted,
    ...(counted.cycles === null && { cycles: traced.cycles, instructions: traced.instructions }),
    counters: { ...traced.counters, ...counted.counters },
  };
}

function mergeTraces(entries: Entry[]): Entry[] {
  return [...groupBy(entries, ({ name }) => name).values()].flatMap((group) => {
    const [counted, traced] = group.toSorted((a, b) => Number(a.hasTrace) - Number(b.hasTrace));
    if (group.length !== 2 || counted.hasTrace || !traced.found.isSupplement) return group;
    return { ...counted, hasTrace: true, found: withTrace(counted.found, traced.found) };
  });
}

/**
 * Joins traces to their counters, and makes the names unique: one that several files use gets each
 * file's name in front, and a repeat gets a number. A stored trace's name stays as it is.
 */
export function settleNames(entries: Entry[]): Entry[] {
  const merged = mergeTraces(entries);
  for (const group of groupBy(merged, ({ name }) => name).values()) {
    if (group.every(({ file }) => file === group[0].file)) continue;
    for (const entry of group.filter(({ hasTrace }) => !hasTrace)) {
      entry.name = `${entry.file.name}/${entry.name}`;
    }
  }
  for (const group of groupBy(merged, ({ name }) => name).values()) {
    group.slice(1).forEach((entry, i) => {
      entry.name += `#${i + 2}`;
    });
  }
  return merged;
}
