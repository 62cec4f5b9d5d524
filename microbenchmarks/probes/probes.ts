import type { Core, GeneratedProgram } from '../program.ts';
import { capacity, history, misprediction, patterns, populations } from './branches.ts';
import { collisions } from './collisions.ts';
import { freshLines, geometry, unusedLoads } from './data-caches.ts';
import { instructionCache } from './instruction-cache.ts';
import { overlap, recovery } from './known-bugs.ts';
import { divisionLatency, floatLatency, integerLatency } from './latency.ts';
import { parallelism } from './parallelism.ts';
import { prefetchers, streams } from './prefetch.ts';
import { type ProbeGroup, programsOf, type Subject, subjectOf } from './probe.ts';
import { replay } from './replay.ts';
import { forwarding, storeBuffers } from './stores.ts';
import { returns, targetBuffer } from './targets.ts';
import { pairing, unitThroughput } from './throughput.ts';
import { translation } from './translation.ts';
import { widths } from './width.ts';
import { windows } from './window.ts';
import { workingSets } from './working-sets.ts';

type Family = (subject: Subject) => ProbeGroup | ProbeGroup[];

/** Latencies, widths and the data caches. */
const QUICK: Family[] = [
  ...[integerLatency, divisionLatency, floatLatency, unitThroughput, widths, misprediction],
  ...[freshLines, geometry, unusedLoads, replay, overlap, recovery],
];

const OTHERS: Family[] = [
  ...[
    pairing,
    history,
    patterns,
    populations,
    capacity,
    collisions,
    targetBuffer,
    returns,
    windows,
    parallelism,
  ],
  ...[instructionCache, workingSets, prefetchers, streams, forwarding, storeBuffers, translation],
];

export function probePrograms(core: Core, quick: boolean): GeneratedProgram[] {
  const subject = subjectOf(core);
  return (quick ? QUICK : [...QUICK, ...OTHERS])
    .flatMap((family) => family(subject))
    .flatMap((group) => programsOf(subject, group));
}
