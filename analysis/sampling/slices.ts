import { InputError } from '../vocabulary/errors.ts';
import type {
  BlockVector,
  Point,
  Sampling,
  SamplingOptions,
  Slice,
} from '../vocabulary/sampling.ts';
import { type Clustering, clusterIntervals } from './clustering.ts';

type Region = Pick<Sampling, 'benchmark' | 'start' | 'end' | 'intervalLength'>;

/** As a word of an `@bench` line and as a file's name. */
export const plainName = (benchmark: string): string => benchmark.replace(/[^\w.-]+/g, '-');

function givenWithin(
  { benchmark, start, end, intervalLength }: Region,
  given: Point[],
): Clustering {
  const inside = given.filter(
    ({ interval }) => interval * intervalLength < end && (interval + 1) * intervalLength > start,
  );
  const total = inside.reduce((sum, { weight }) => sum + weight, 0);
  const beyond = given.find(({ interval }) => !inside.some((point) => point.interval === interval));
  if (!(total > 0)) {
    throw new InputError(
      `No simulation point with a weight lies in ${benchmark}, which runs from instruction ${start} to ${end}${beyond ? `; interval ${beyond.interval} begins at ${beyond.interval * intervalLength}` : ''}. Check --interval.`,
    );
  }
  const points = inside.map(({ interval, weight }) => ({ interval, weight: weight / total }));
  return { points: points.sort((a, b) => a.interval - b.interval), phases: [] };
}

/** The slices that stand for a timed region. `vectors` covers the program from its entry. */
export function chooseSlices(
  region: Region,
  vectors: BlockVector[],
  options: SamplingOptions,
): Sampling<Slice> {
  const { benchmark, start, end, intervalLength } = region;
  const boundsOf = (interval: number) => ({
    start: Math.max(start, interval * intervalLength),
    end: Math.min(end, (interval + 1) * intervalLength),
  });
  const clustered = (): Clustering => {
    const first = Math.floor(start / intervalLength);
    const own = vectors.slice(first, Math.ceil(end / intervalLength));
    const lengths = own.map(
      (_, index) => boundsOf(first + index).end - boundsOf(first + index).start,
    );
    // A stub at either end goes with its neighbour, and wastes no point on a few instructions.
    const isStub = (index: number): boolean =>
      own.length > 2 && 2 * lengths[index] < intervalLength;
    if (isStub(0)) own[0] = own[1];
    if (isStub(own.length - 1)) own[own.length - 1] = own[own.length - 2];
    const { points, phases } = clusterIntervals(own, lengths, options.points);
    return {
      points: points.map(({ interval, weight }) => ({ interval: first + interval, weight })),
      phases,
    };
  };
  const { points, phases } = options.given ? givenWithin(region, options.given) : clustered();
  // XiangShan names its checkpoints so, and `import` reads the weight back from such a name.
  const nameOf = ({ interval, weight }: Point): string =>
    `${plainName(benchmark)}_${interval}_${weight.toFixed(6)}`;
  const slices = points.map((point) => ({
    ...point,
    name: nameOf(point),
    ...boundsOf(point.interval),
  }));
  return { ...region, phases, slices };
}
