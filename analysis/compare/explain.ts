import { intervalGaps } from '../align/intervals.ts';
import { functionGaps, pcGaps } from '../align/profiles.ts';
import type { Alignment } from '../align/types.ts';
import { mlpReport, robSizeOf } from '../mlp/report.ts';
import { attributionOf } from '../tree/attribution.ts';
import { Tree } from '../tree/tree.ts';
import type { Run } from '../vocabulary/run.ts';
import { onBothSides, type Sides } from '../vocabulary/sides.ts';
import { counterDifferences, totalsOf } from './counter-differences.ts';
import { findPair, pairRuns } from './pairing.ts';
import { poolPairs } from './pooling.ts';
import { detailedStack } from './stacks.ts';
import type { Explanation, Pair } from './types.ts';

function alignmentOf(pair: Pair): Alignment {
  const pcs = pcGaps(pair);
  return { intervals: intervalGaps(pair), functions: functionGaps(pcs), pcs, divergence: null };
}

/** One benchmark in depth or, with null, the suite as one benchmark whose CPI is the mean. */
export function explain(
  runs: Sides<Run>,
  benchmark: string | null,
  tree = new Tree(),
): Explanation {
  const { pairs } = pairRuns(runs);
  const pair = benchmark === null ? poolPairs('', pairs) : findPair(pairs, benchmark);
  const root = tree.explain(pair);
  const robSizes = onBothSides(runs, (run, side) =>
    robSizeOf(run.parameters ?? pair[side].parameters),
  );
  return {
    benchmark,
    ...attributionOf(root),
    stacks: onBothSides(pair, detailedStack),
    tree: root,
    mlp: mlpReport(pair, robSizes),
    metrics: tree.metrics(pair),
    counters: counterDifferences(totalsOf(benchmark === null ? pairs : [pair])),
    alignment: benchmark === null ? null : alignmentOf(pair),
  };
}
