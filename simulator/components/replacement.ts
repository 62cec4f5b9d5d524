import { Random } from '../../analysis/vocabulary/random.ts';
import type { Parameters } from '../parameters/schema.ts';
import { Recency } from './recency.ts';

export type PolicyName = Parameters['l1d.replacement'];

const enum Policy {
  Lru,
  Plru,
  Random,
  Fifo,
  Rotate,
}

const POLICIES: Record<PolicyName, Policy> = {
  lru: Policy.Lru,
  plru: Policy.Plru,
  random: Policy.Random,
  fifo: Policy.Fifo,
  rotate: Policy.Rotate,
};

/** In a single set with more ways than this, keeping them in order beats searching for the oldest. */
const SEARCHED_WAYS = 8;

/** Chooses victims in a set-associative table. One class, so that its callers stay monomorphic. */
export class Replacement {
  private readonly policy: Policy;
  private readonly random: Random;
  /** LRU and FIFO: per way, when it was used or filled. */
  private readonly stamps: Float64Array;
  /** Stands in for the stamps of one wide set. */
  private readonly recency: Recency | null;
  /** PLRU: per set, a bit for each node of a binary tree, pointing to its colder half. */
  private readonly trees: Int32Array;
  /** PLRU: per way, the nodes on its path, and their values when they point away from it. */
  private readonly paths: Int32Array;
  private readonly away: Int32Array;
  private clock = 0;

  constructor(
    name: PolicyName,
    sets: number,
    private readonly ways: number,
    seed: number,
  ) {
    this.policy = POLICIES[name];
    this.random = new Random(seed);
    const isStamped = this.policy === Policy.Lru || this.policy === Policy.Fifo;
    this.recency = isStamped && sets === 1 && ways > SEARCHED_WAYS ? new Recency(ways) : null;
    this.stamps = new Float64Array(isStamped && this.recency === null ? sets * ways : 0);
    this.trees = new Int32Array(this.policy === Policy.Plru ? sets : 0);
    this.paths = new Int32Array(ways);
    this.away = new Int32Array(ways);
    if (this.policy === Policy.Plru) this.plantTree(0, ways, 0, 0);
  }

  /** The node between ways `middle - 1` and `middle` is bit `middle`. */
  private plantTree(low: number, high: number, path: number, away: number): void {
    if (high - low === 1) {
      this.paths[low] = path;
      this.away[low] = away;
      return;
    }
    const middle = (low + high) >> 1;
    this.plantTree(low, middle, path | (1 << middle), away | (1 << middle));
    this.plantTree(middle, high, path | (1 << middle), away);
  }

  /** Whether it takes its victim even where a way is empty. */
  get isBlind(): boolean {
    return this.policy === Policy.Rotate;
  }

  touch(set: number, way: number): void {
    if (this.policy === Policy.Lru) this.stamp(set, way);
    else if (this.policy === Policy.Plru) {
      this.trees[set] = (this.trees[set] & ~this.paths[way]) | this.away[way];
    }
  }

  filled(set: number, way: number): void {
    if (this.policy === Policy.Fifo) this.stamp(set, way);
    else if (this.policy === Policy.Rotate) this.clock = (this.clock + 1) % this.ways;
    else this.touch(set, way);
  }

  victim(set: number): number {
    if (this.policy === Policy.Random) return this.random.below(this.ways);
    if (this.policy === Policy.Rotate) return this.clock;
    return this.policy === Policy.Plru ? this.coldestLeaf(this.trees[set]) : this.oldest(set);
  }

  private stamp(set: number, way: number): void {
    if (this.recency !== null) this.recency.touch(way);
    else this.stamps[set * this.ways + way] = ++this.clock;
  }

  private coldestLeaf(tree: number): number {
    let low = 0;
    let high = this.ways;
    while (high - low > 1) {
      const middle = (low + high) >> 1;
      if (tree & (1 << middle)) low = middle;
      else high = middle;
    }
    return low;
  }

  private oldest(set: number): number {
    const { stamps, ways, recency } = this;
    if (recency !== null) return recency.oldest;
    const base = set * ways;
    let oldest = 0;
    let earliest = stamps[base];
    for (let way = 1; way < ways; way++) {
      const stamp = stamps[base + way];
      if (stamp >= earliest) continue;
      oldest = way;
      earliest = stamp;
    }
    return oldest;
  }
}
