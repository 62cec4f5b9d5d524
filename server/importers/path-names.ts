import { basename, dirname, resolve, sep } from 'node:path';
import { InputError } from '../../analysis/vocabulary/errors.ts';

const EXTENSIONS =
  /(\.(txt|log|out|err|stdout|stderr|stats?|csv|tsv|jsonl?|ndjson|parquet|arrow|feather|kanata|trace|perf|gz|zstd?|xz))+$/i;
/** What ChampSim's scripts append to the name of a trace: its extension and the configuration. */
const CHAMPSIM_SUFFIX = /\.champsim(trace)?\b.*/i;
const GENERIC_WORDS =
  'stats?|statistics|sim|simout|simerr|simulator|simulation|out|output|err|stdout|stderr|log|logs|' +
  'results?|m5out|perf|perfstat|trace|kanata|pipeview|o3pipeview|console|loads|counters|reference';
/** A name that says what a file is, not what was run. */
const GENERIC = new RegExp(`^((${GENERIC_WORDS})([-_.]|$))*$`, 'i');
const GENERIC_AFFIX = /^(stats|m5out)[-_.]|[-_.](stats|m5out)$/gi;

function stemOf(path: string): string {
  return basename(path).replace(CHAMPSIM_SUFFIX, '').replace(EXTENSIONS, '');
}

export function hasGenericName(path: string): boolean {
  return GENERIC.test(stemOf(path));
}

function commonLength(lists: string[][]): number {
  const [first] = lists;
  const end = first.findIndex((part, i) => lists.some((list) => list[i] !== part));
  return end < 0 ? first.length : end;
}

/**
 * Names benchmarks by what tells their paths apart, so that `rtl/mcf/simulator_err.txt` and
 * `gem5/mcf/m5out/stats.txt` are both `mcf`. Two names can still be equal.
 */
export function namesFromPaths(paths: string[]): string[] {
  if (paths.length === 0) return [];
  const folders = paths.map((path) => dirname(resolve(path)).split(sep));
  const shared = commonLength(folders);
  const isOneFileName = paths.length > 1 && new Set(paths.map(stemOf)).size === 1;
  return paths.map((path, i) => {
    const parts = [...folders[i], isOneFileName ? '' : stemOf(path)];
    const telling = (list: string[]): string[] =>
      list.filter((part) => !GENERIC.test(part)).map((part) => part.replace(GENERIC_AFFIX, ''));
    const own = telling(parts.slice(shared));
    // A bare number is a slice of the benchmark that the folder above names.
    const needsFolder = own.length === 0 || /^[\d._]+$/.test(own[0]);
    const above = needsFolder ? telling(parts.slice(0, shared)).slice(-1) : [];
    return [...above, ...own].join('/').normalize() || basename(path);
  });
}

/** The whole path below the folder that all share, for files whose names came out equal. */
export function fullNames(paths: string[]): string[] {
  const parts = paths.map((path) => resolve(path).split(sep));
  const shared = commonLength(parts);
  return parts.map((list) => list.slice(shared).join('/'));
}

/**
 * Reads names with a pattern such as `{benchmark}_*\/stats.txt`, which matches the end of a path.
 * One with a group in round brackets is a regular expression. Null where a path does not match.
 */
export function nameByPattern(pattern: string): (path: string) => string | null {
  const isTemplate = pattern.includes('{benchmark}');
  if (!isTemplate && !pattern.includes('(')) {
    throw new InputError(
      `--pattern needs {benchmark}, as in "{benchmark}/stats.txt", or a (group).`,
    );
  }
  const template = pattern
    .split('{benchmark}')
    .map((part) =>
      part.replace(/[^\w*]/g, '\\$&').replace(/\*+/g, (stars) => (stars === '*' ? '[^/]*' : '.*')),
    )
    .join('([^/]+?)');
  try {
    const expression = new RegExp(
      isTemplate ? `(?:^|/)${template}(?:$|/|\\.(?:gz|zst|xz)$)` : pattern,
    );
    return (path) =>
      expression.exec(resolve(path).replaceAll(sep, '/'))?.slice(1).filter(Boolean).join('/') ||
      null;
  } catch (error) {
    throw new InputError(`--pattern is not valid: ${(error as Error).message}.`);
  }
}
