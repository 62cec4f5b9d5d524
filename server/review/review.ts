import { statSync } from 'node:fs';
import { join } from 'node:path';

import { errorOf } from '../../analysis/compare/compare.ts';
import { explain } from '../../analysis/compare/explain.ts';
import { findPair, pairRuns } from '../../analysis/compare/pairing.ts';
import type { Explanation, Pair } from '../../analysis/compare/types.ts';
import { Memo, once } from '../../analysis/review/memo.ts';
import type { Compared } from '../../analysis/review/queries.ts';
import type { Tree } from '../../analysis/tree/tree.ts';
import type { Sides } from '../../analysis/vocabulary/sides.ts';
import { loadDetails } from '../analyses/compare.ts';
import { findSides, loadSides } from '../analyses/load.ts';
import { loadTree, TREE_FILE } from '../analyses/tree-file.ts';
import type { StoredRun } from '../store/manifest.ts';

/** Two runs under review. They never change, so each thing is worked out once. */
export class Review {
  private readonly explanations = new Memo<Explanation>(16);
  private readonly others = new Memo<unknown>(64);

  constructor(
    readonly workspace: string,
    readonly stored: Sides<StoredRun>,
    readonly tree: Tree,
  ) {}

  /** Cycles and instructions alone, which are read at once however many counters there are. */
  readonly timings = once(() => loadSides(this.stored, { counters: false }));

  /** Worst first. */
  readonly pairs = once(async () =>
    pairRuns(await this.timings()).pairs.sort(
      (a, b) => Math.abs(errorOf(b)) - Math.abs(errorOf(a)),
    ),
  );

  async pair(benchmark = ''): Promise<Pair> {
    return findPair(await this.pairs(), benchmark);
  }

  /** Of one benchmark with all its detail, or of the suite without raw counters. */
  explanation(benchmark?: string): Promise<Explanation> {
    return this.explanations.get(benchmark ?? '', async () => {
      const pairs = await this.pairs();
      if (!benchmark && pairs.length > 1) {
        const summaries = { histograms: true, rawCounters: this.tree.addedCounters() };
        return explain(await loadSides(this.stored, summaries), null, this.tree);
      }
      const pair = benchmark ? findPair(pairs, benchmark) : pairs[0];
      return explain(await loadDetails(this.stored, pair), pair.benchmark, this.tree);
    });
  }

  /** Keeps anything else that is worked out from these runs. A key always gives one type. */
  remember<Value>(key: string, compute: () => Promise<Value>): Promise<Value> {
    return this.others.get(key, compute) as Promise<Value>;
  }
}

const reviews = new Memo<Review>(4);

export function reviewOf(workspace: string, { reference, candidate }: Compared): Promise<Review> {
  const stored = findSides(workspace, reference, candidate);
  const treeFile = statSync(join(workspace, TREE_FILE), { throwIfNoEntry: false });
  const runs = Object.values(stored).map(({ name, folder, manifest }) => [
    name,
    folder,
    manifest.id,
  ]);
  const key = JSON.stringify([runs, treeFile?.mtimeMs]);
  return reviews.get(key, async () => new Review(workspace, stored, await loadTree(workspace)));
}
