import { basename, dirname, extname } from 'node:path';
import { InputError, suggestion } from '../../analysis/vocabulary/errors.ts';
import { counted, listOf } from '../../analysis/vocabulary/wording.ts';
import { detect } from './detect.ts';
import { type FoundFile, findFiles } from './find-files.ts';
import type { Format } from './format.ts';
import { FORMATS } from './formats.ts';
import type { ImportLog } from './log.ts';
import { hasGenericName } from './path-names.ts';
import {
  byCluster,
  joinOnCluster,
  pairKeyOf,
  type Weights,
  type WeightsKind,
  weightsKindOf,
  xiangShanWeights,
} from './simpoint/weights.ts';
import { Source } from './source.ts';

export interface ResultFile extends FoundFile {
  format: Format;
}

/** What the given paths hold. */
export interface Survey {
  results: ResultFile[];
  weights: Weights[];
}

export interface SurveyOptions {
  /** The name of the format of every file, in place of detection. */
  format?: string;
  /** The encoding of files that have no byte-order mark. */
  encoding?: string;
  /** The path of a mapping file. */
  mapping?: string;
}

interface UnknownFile extends FoundFile {
  cause: string;
  weightsKind: WeightsKind | null;
}

const WELL_KNOWN_NAME = /^(stats\.txt|sim\.out|simulat(or|ion)_err\.txt)/i;
const CONFIGURATION = /^config\.(ini|json)/i;
const ONLY_WEIGHTS = 'it describes SimPoint slices and holds no results. Import it with theirs.';
const ONLY_CONFIGURATION = 'it is a configuration. Import the stats.txt beside it.';

function formatNamed(name: string): Format {
  const format = FORMATS.find((known) => known.name === name.toLowerCase());
  if (format) return format;
  const names = FORMATS.map((known) => known.name);
  throw new InputError(`--format takes ${names.join(', ')}.${suggestion(name, names)}`);
}

/** A file in a folder should have been a result if it is named like those that are. */
function lookalikesOf(results: ResultFile[]): (path: string) => boolean {
  const shapeOf = (path: string): string => `${dirname(path)}/*${extname(path)}`;
  const names = new Set(results.map(({ path }) => basename(path)));
  const shapes = new Set(
    results.flatMap(({ path }) => (hasGenericName(path) ? [] : shapeOf(path))),
  );
  return (path) =>
    WELL_KNOWN_NAME.test(basename(path)) || names.has(basename(path)) || shapes.has(shapeOf(path));
}

async function readWeights(files: UnknownFile[], log: ImportLog): Promise<Weights[]> {
  const ofKind = (kind: WeightsKind): UnknownFile[] =>
    files.filter(({ weightsKind }) => weightsKind === kind);
  const read = <Result>(path: string, parse: (text: string) => Result): Promise<Result | null> =>
    log.attempt(path, async () => parse(await new Source(path).text()));
  const all: Weights[] = [];
  for (const { path } of ofKind('json')) {
    all.push(...((await read(path, (text) => xiangShanWeights(path, text))) ?? []));
  }
  const pointFiles = new Map(ofKind('points').map(({ path }) => [pairKeyOf(path), path]));
  for (const { path } of ofKind('weights')) {
    const pointsPath = pointFiles.get(pairKeyOf(path));
    const weights = await read(path, byCluster);
    const intervals = pointsPath ? await read(pointsPath, byCluster) : undefined;
    if (weights && intervals !== null) all.push(joinOnCluster(path, weights, intervals));
  }
  return all;
}

/** Names the files that should have held results, and counts the rest. */
function reportUnknown(files: UnknownFile[], results: ResultFile[], log: ImportLog): void {
  const looksLikeResult = lookalikesOf(results);
  const skipped: string[] = [];
  for (const { path, isNamed, cause, weightsKind } of files) {
    if (weightsKind || CONFIGURATION.test(basename(path))) {
      if (results.length === 0) log.fail(path, weightsKind ? ONLY_WEIGHTS : ONLY_CONFIGURATION);
    } else if (isNamed || looksLikeResult(path)) log.fail(path, cause);
    else skipped.push(path);
  }
  if (skipped.length === 0) return;
  log.warnings.push(
    `Skipped ${counted(skipped.length, 'file')} in no known format: ${listOf(skipped)}.`,
  );
}

/** Finds the files under the paths and tells what each is. */
export async function survey(
  paths: string[],
  options: SurveyOptions,
  log: ImportLog,
): Promise<Survey> {
  const forced = options.format === undefined ? null : formatNamed(options.format);
  const detected: ResultFile[] = [];
  const unknown: UnknownFile[] = [];
  for (const file of findFiles(paths, (path, cause) => log.fail(path, cause))) {
    if (CONFIGURATION.test(basename(file.path))) {
      unknown.push({ ...file, cause: '', weightsKind: null });
      continue;
    }
    await log.attempt(file.path, async () => {
      const {
        format: certain,
        head,
        cause = '',
      } = await detect(new Source(file.path, options.encoding));
      const weightsKind = certain ? null : weightsKindOf(file.path, head);
      const isResult = !weightsKind && (forced || options.mapping);
      const format = isResult
        ? (forced ?? certain ?? FORMATS.find(({ mayBe }) => mayBe?.(head)))
        : certain;
      if (format) detected.push({ ...file, format });
      else unknown.push({ ...file, cause, weightsKind });
    });
  }
  const proper = detected.filter(({ format }) => !format.isCompanion);
  const results = proper.length > 0 ? proper : detected.filter(({ isNamed }) => isNamed);
  reportUnknown(unknown, results, log);
  return { results, weights: await readWeights(unknown, log) };
}
