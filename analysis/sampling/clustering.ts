import { Random } from '../vocabulary/random.ts';
import type { BlockVector, Point } from '../vocabulary/sampling.ts';

export const DEFAULT_POINTS = 20;
const DIMENSIONS = 15;
/**
 * An interval's place in the program is one more dimension, with this length. Like code is then
 * split by time, and so is sampled as its data grows or drifts.
 */
const TIME_SCALE = 0.5;
/** Likewise for its place in an unbroken run of its cluster, when the most typical is picked. */
const PROGRESS_SCALE = 0.5;
/** The other points go to halves of the largest clusters, so that none decides too much alone. */
const CLUSTERED_SHARE = 0.6;
const FEWEST_CLUSTERS = 8;
const RESTARTS = 3;
const ROUNDS = 25;

export interface Clustering {
  /** By interval. */
  points: Point[];
  /** For each interval, the index of its point. */
  phases: number[];
}

/** Vectors of thousands of blocks keep their distances under a random projection. */
function project(vectors: BlockVector[], random: Random): Float64Array[] {
  const directions = new Map<number, Float64Array>();
  return vectors.map((vector, interval) => {
    const place = new Float64Array(DIMENSIONS + 1);
    let total = 0;
    for (const count of vector.values()) total += count;
    for (const [block, count] of vector) {
      const direction =
        directions.get(block) ??
        Float64Array.from({ length: DIMENSIONS }, () => 2 * random.fraction() - 1);
      directions.set(block, direction);
      for (let axis = 0; axis < DIMENSIONS; axis++) {
        place[axis] += (direction[axis] * count) / (total || 1);
      }
    }
    place[DIMENSIONS] = (TIME_SCALE * interval) / vectors.length;
    return place;
  });
}

function squaredDistance(a: Float64Array, b: Float64Array): number {
  let sum = 0;
  for (let axis = 0; axis < a.length; axis++) sum += (a[axis] - b[axis]) * (a[axis] - b[axis]);
  return sum;
}

function nearest(place: Float64Array, others: Float64Array[]): number {
  let [best, least] = [0, Infinity];
  for (let index = 0; index < others.length; index++) {
    const distance = squaredDistance(place, others[index]);
    if (distance < least) [best, least] = [index, distance];
  }
  return best;
}

/** k-means++: each further centre is drawn in proportion to its squared distance from the others. */
function firstCentres(places: Float64Array[], count: number, random: Random): Float64Array[] {
  const centres = [random.pick(places)];
  let distances = places.map(() => Infinity);
  while (centres.length < count) {
    distances = places.map((place, index) =>
      Math.min(distances[index], squaredDistance(place, centres[centres.length - 1])),
    );
    let left = random.fraction() * distances.reduce((sum, distance) => sum + distance, 0);
    let drawn = 0;
    while (drawn < places.length - 1 && left >= distances[drawn]) left -= distances[drawn++];
    centres.push(places[drawn]);
  }
  return centres;
}

function meanOf(places: Float64Array[]): Float64Array {
  const mean = new Float64Array(DIMENSIONS + 1);
  for (const place of places) {
    for (let axis = 0; axis < mean.length; axis++) mean[axis] += place[axis] / places.length;
  }
  return mean;
}

/** Returns each cluster's members, and how widely they scatter. */
function kMeans(places: Float64Array[], count: number, random: Random) {
  let centres = firstCentres(places, count, random);
  let clusters: number[][] = [];
  let scatter = Infinity;
  for (let round = 0; round < ROUNDS; round++) {
    const before = scatter;
    clusters = centres.map(() => []);
    scatter = 0;
    for (const [index, place] of places.entries()) {
      const cluster = nearest(place, centres);
      clusters[cluster].push(index);
      scatter += squaredDistance(place, centres[cluster]);
    }
    clusters = clusters.filter((members) => members.length > 0);
    centres = clusters.map((members) => meanOf(members.map((index) => places[index])));
    if (scatter > 0.999 * before) break;
  }
  return { clusters, scatter };
}

/** For each of some rising numbers, how far along its unbroken run it lies, from 0 to 1. */
function progressOf(members: number[]): number[] {
  const starts = members.flatMap((member, at) => (member - 1 === members[at - 1] ? [] : at));
  return starts.flatMap((start, run) => {
    const length = (starts[run + 1] ?? members.length) - start;
    return Array.from({ length }, (_, at) => (at + 0.5) / length);
  });
}

/** Parts the early half of each run from the late one, since a phase drifts as it goes. */
function halve(members: number[]): number[][] {
  const progress = progressOf(members);
  const inTurn = [...members.keys()].sort((a, b) => progress[a] - progress[b]);
  const late = inTurn.splice(members.length >> 1);
  return [inTurn, late].map((half) => half.sort((a, b) => a - b).map((at) => members[at]));
}

/**
 * The member nearest the centre, but not at the edge of a phase: there the same code meets the
 * caches as another phase left them, or the last of its data.
 */
function mostTypical(members: number[], places: Float64Array[], lengths: number[]): number {
  const centre = meanOf(members.map((index) => places[index]));
  const longest = members.reduce((length, index) => Math.max(length, lengths[index]), 0);
  const costs = progressOf(members).map((progress, at) => {
    // The first and last interval of a benchmark may be stubs.
    if (2 * lengths[members[at]] < longest) return Infinity;
    return squaredDistance(places[members[at]], centre) + (PROGRESS_SCALE * (progress - 0.5)) ** 2;
  });
  return members[costs.reduce((best, cost, at) => (cost < costs[best] ? at : best), 0)];
}

/**
 * Groups intervals that run like code, and picks the most typical of each group. Its weight is the
 * group's share of `lengths`, the instructions in each interval.
 */
export function clusterIntervals(
  vectors: BlockVector[],
  lengths: number[],
  most = DEFAULT_POINTS,
): Clustering {
  const random = new Random(0);
  const places = project(vectors, random);
  const count = Math.min(
    places.length,
    most,
    Math.max(FEWEST_CLUSTERS, Math.round(CLUSTERED_SHARE * most)),
  );
  const { clusters } = Array.from({ length: RESTARTS }, () => kMeans(places, count, random)).reduce(
    (best, next) => (next.scatter < best.scatter ? next : best),
  );
  while (clusters.length < Math.min(most, places.length)) {
    const largest = clusters.reduce((a, b) => (b.length > a.length ? b : a));
    clusters.splice(clusters.indexOf(largest), 1, ...halve(largest));
  }
  const total = lengths.reduce((sum, length) => sum + length, 0);
  const groups = clusters
    .map((members) => {
      const interval = mostTypical(members, places, lengths);
      return {
        members,
        interval,
        weight: members.reduce((sum, index) => sum + lengths[index], 0) / total,
      };
    })
    .sort((a, b) => a.interval - b.interval);
  const phases = places.map(() => 0);
  for (const [point, { members }] of groups.entries()) {
    for (const index of members) phases[index] = point;
  }
  return { points: groups.map(({ interval, weight }) => ({ interval, weight })), phases };
}
