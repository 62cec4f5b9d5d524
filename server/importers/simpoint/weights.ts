import { basename, dirname, resolve } from 'node:path';
import { InputError } from '../../../analysis/vocabulary/errors.ts';
import { quoted } from '../../../analysis/vocabulary/wording.ts';
import { isRecord } from '../../files/settings.ts';
import { parseJson } from '../json.ts';
import { parseNumber } from '../numbers.ts';

/** One simulation point. SimPoint's files give its cluster, and XiangShan's only its interval. */
export interface Point {
  weight: number;
  interval?: number;
  cluster?: number;
}

/** The points of one benchmark. */
export interface Weights {
  path: string;
  /** What the benchmark may be called. */
  names: string[];
  points: Point[];
}

const WEIGHTS_FILE = /(^|[._-])weights?\d*(\.txt)?(\.(gz|zst|xz))?$/i;
const POINTS_FILE = /(^|[._-])simp(oin)?ts?\d*(\.txt)?(\.(gz|zst|xz))?$/i;
const TWO_NUMBERS = /^[ \t]*\d[\d.,e+-]*[ \t]+\d+[ \t]*$/im;
const POINT_WEIGHT = /^\s*\{[^[]*?"\d+"\s*:\s*"?(0|1)(\.\d|e-|["\s,}])/;

export type WeightsKind = 'weights' | 'points' | 'json';

/** The two files of SimPoint have one shape, so only their names tell them apart. */
export function weightsKindOf(path: string, head: string): WeightsKind | null {
  if (POINT_WEIGHT.test(head)) return 'json';
  if (!TWO_NUMBERS.test(head)) return null;
  if (WEIGHTS_FILE.test(basename(path))) return 'weights';
  return POINTS_FILE.test(basename(path)) ? 'points' : null;
}

/** The first column by the cluster id in the second, of a `.weights` or `.simpoints` file. */
export function byCluster(text: string): Map<number, number> {
  const values = new Map<number, number>();
  text.split('\n').forEach((line, index) => {
    const cells = line.trim().split(/\s+/);
    if (cells[0] === '' || cells[0].startsWith('#')) return;
    const [value, cluster] = cells.map((cell) => parseNumber(cell));
    if (value === null || value < 0 || !Number.isInteger(cluster)) {
      throw new InputError(`line ${index + 1}: ${quoted(line)} is not a number and a cluster id.`);
    }
    values.set(cluster as number, value);
  });
  return values;
}

/** What a `.weights` file and its `.simpoints` file have in common. */
export function pairKeyOf(path: string): string {
  return resolve(dirname(path), basename(path).replace(WEIGHTS_FILE, '').replace(POINTS_FILE, ''));
}

export function joinOnCluster(
  path: string,
  weights: Map<number, number>,
  intervals?: Map<number, number>,
): Weights {
  const points = [...weights].map(([cluster, weight]) => ({
    cluster,
    weight,
    interval: intervals?.get(cluster),
  }));
  return { path, names: [basename(pairKeyOf(path)), basename(dirname(resolve(path)))], points };
}

/** `{ benchmark: { interval: weight } }`, in later versions with the intervals under `points`. */
export function xiangShanWeights(path: string, text: string): Weights[] {
  const json = parseJson(text);
  return Object.entries(isRecord(json) ? json : {}).flatMap(([name, entry]) => {
    if (!isRecord(entry)) return [];
    const points = Object.entries(isRecord(entry.points) ? entry.points : entry)
      .map(([interval, weight]) => ({ interval: Number(interval), weight: Number(weight) }))
      .filter(({ interval, weight }) => Number.isInteger(interval) && weight >= 0);
    return points.length > 0 ? [{ path, names: [name], points }] : [];
  });
}
