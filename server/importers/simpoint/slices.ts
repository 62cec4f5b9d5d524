import { dirname, resolve, sep } from 'node:path';
import { groupBy } from '../../../analysis/vocabulary/collections.ts';
import type { BenchmarkResult } from '../../../analysis/vocabulary/run.ts';
import type { Point, Weights } from './weights.ts';

export type Slice = NonNullable<BenchmarkResult['slice']>;

/** What the number in a slice's name is. `order` counts the points by interval, from 0. */
export const NUMBERINGS = ['interval', 'order', 'cluster'] as const;
export type Numbering = (typeof NUMBERINGS)[number];

interface Candidate {
  name: string;
  path: string;
}

interface Numbered extends Candidate {
  number: number;
}

/** gem5's checkpoint folders, then XiangShan's `<benchmark>_<interval>_<weight>`. */
const WEIGHT_IN_NAME = [
  /^(.*?)[/_.-]*(?:cpt\.)?simpoint_\d+_inst_\d+_weight_([\d.e-]+?)_/,
  /^(.*?)[/_]+(?:\d+[/_]+)?\d+_(0\.\d+|1\.0+|\d(?:\.\d+)?e-\d+)_?$/,
];
const NUMBERED =
  /^(.*?)(?:(?:^|[/_.-])(?:simpoint|slice|cpt|checkpoint|region|sp))?[/_.-]*(\d+)\D{0,4}$/i;
const MAX_NAME_LENGTH = 500;

function sliceInName(name: string): Slice | null {
  for (const pattern of WEIGHT_IN_NAME) {
    const [, of, weight] = pattern.exec(name) ?? [];
    if (Number(weight) <= 1) return { of: of || 'weighted', weight: Number(weight) };
  }
  return null;
}

function numberedGroups(candidates: Candidate[]): Map<string, Numbered[]> {
  const numbered = candidates.flatMap(({ name, path }) => {
    const [, stem, number] = NUMBERED.exec(name) ?? [];
    const of = stem || /^\p{L}+/u.exec(name)?.[0] || 'weighted';
    return number === undefined ? [] : { name, path, of, number: Number(number) };
  });
  return groupBy(numbered, ({ of }) => of);
}

/** Those that bear the benchmark's name, else those in the nearest folder above its slices. */
function weightsFor(of: string, [{ path }]: Numbered[], all: Weights[]): Weights | undefined {
  const name = of.split('/').at(-1) as string;
  const folderOf = (weights: Weights): string => dirname(resolve(weights.path)) + sep;
  const above = all
    .filter((weights) => weights.points[0]?.cluster !== undefined)
    .filter((weights) => resolve(path).startsWith(folderOf(weights)))
    .sort((a, b) => folderOf(b).length - folderOf(a).length);
  const isNamed = ({ names }: Weights): boolean =>
    names.includes(name) || names.includes(of.replaceAll('/', '_'));
  const isAlone =
    above.length === 1 || (above.length > 1 && folderOf(above[0]) !== folderOf(above[1]));
  return above.find(isNamed) ?? all.find(isNamed) ?? (isAlone ? above[0] : undefined);
}

function pointsByNumber(points: Point[], numbering: Numbering): Map<number | undefined, Point> {
  if (numbering !== 'order') return new Map(points.map((point) => [point[numbering], point]));
  const placed = points.filter(({ interval }) => interval !== undefined);
  return new Map(placed.sort((a, b) => Number(a.interval) - Number(b.interval)).entries());
}

/** Tells which benchmarks are SimPoint slices, of what, and with what weight. */
export class SliceFinder {
  private readonly usedFiles = new Set<string>();
  readonly notes = new Set<string>();

  constructor(
    private readonly weights: Weights[],
    private readonly numbering?: Numbering,
  ) {}

  /** The slices among the candidates, by name. */
  find(all: Candidate[]): Map<string, Slice> {
    const candidates = all.filter(({ name }) => name.length <= MAX_NAME_LENGTH);
    const slices = new Map<string, Slice>();
    for (const { name } of candidates) {
      const slice = sliceInName(name);
      if (!slice) continue;
      slices.set(name, slice);
      for (const weights of this.weights) {
        if (weights.names.includes(slice.of)) this.usedFiles.add(weights.path);
      }
    }
    if (this.weights.length === 0) return slices;
    const groups = numberedGroups(candidates.filter(({ name }) => !slices.has(name)));
    const isOnlyPair = groups.size === 1 && this.weights.length === 1;
    for (const [of, members] of groups) {
      const weights = isOnlyPair ? this.weights[0] : weightsFor(of, members, this.weights);
      const points = weights && this.pointsOf(members, weights);
      for (const { name, number } of members) {
        const point = points?.get(number);
        if (point) slices.set(name, { of, weight: point.weight });
      }
    }
    return slices;
  }

  /** The files of weights that belong to no slice. */
  unusedFiles(): Set<string> {
    return new Set(
      this.weights.map(({ path }) => path).filter((path) => !this.usedFiles.has(path)),
    );
  }

  /** By the first numbering under which every slice is a point. */
  private pointsOf(
    members: Numbered[],
    weights: Weights,
  ): Map<number | undefined, Point> | undefined {
    for (const numbering of this.numbering ? [this.numbering] : NUMBERINGS) {
      const points = pointsByNumber(weights.points, numbering);
      if (!members.every(({ number }) => points.has(number))) continue;
      this.usedFiles.add(weights.path);
      if (!this.numbering && weights.points[0].cluster !== undefined) {
        this.notes.add(
          `Took the number in a slice's name for its ${numbering}; --slices-by overrides.`,
        );
      }
      return points;
    }
    return undefined;
  }
}
