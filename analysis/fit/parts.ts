import type { Component } from '../vocabulary/components.ts';
import type { CounterName } from '../vocabulary/counters.ts';
import type { Incumbent } from './incumbent.ts';
import { totalCycles } from './loss.ts';
import type { Case, Dimension } from './problem.ts';

/** What shows one part of a core. */
interface Topic {
  keys: RegExp;
  /** Those that its probes stress. */
  components: Component[];
  /** A program with many of these depends on the part more than on any other. */
  events?: CounterName;
  /** How many events there are is not known before the stage of miss rates. */
  hasUnreadTables?: boolean;
}

/** A key belongs to the first that matches it. Inner parts of a core come first. */
const TOPICS: Topic[] = [
  {
    keys: /^(units|bypass)\.|^lsu\.sharedPort|^core\.(\w+(?<!walk)Width|fetchAlignment|regroup|pairing|interlock|multiply|lateAlu|system|select|bound)/,
    components: ['execute', 'width'],
  },
  {
    keys: /^branch\.|^core\.(recovery|walk|resolve|frontendDepth|fetchQueue)/,
    components: ['branch-predictor', 'recovery'],
    events: 'branch.mispredicts',
    hasUnreadTables: true,
  },
  { keys: /^lsu\.(dependence|split|forward|wake)/, components: ['memory-dependence'] },
  {
    keys: /^(lsu|l1d|l2|l3|memory)\.|^core\.(replay|stallOn)/,
    components: ['memory', 'prefetcher'],
    events: 'l1d.misses',
  },
  { keys: /^l1i\./, components: ['l1i'], events: 'l1i.misses' },
  { keys: /tlb\.|^walk\./, components: ['tlb'], events: 'dtlb.misses' },
  {
    keys: /^core\.(rob|\w+Queue)Size$|Registers$|issueQueueHold|(issue|commit)Depth/,
    components: ['window'],
  },
];

const MOST_WITNESSES = 6;
const LEAST_EVENTS_PER_CYCLE = 0.004;

export const topicOf = (key: string): Topic | undefined =>
  TOPICS.find(({ keys }) => keys.test(key));

export const isAbout = ({ components = [] }: Case, topic: Topic | undefined): boolean =>
  components.some((component) => topic?.components.includes(component));

/** Parameters that are fitted together, and the cases that they are fitted to. */
export interface Part {
  dimensions: Dimension[];
  cases: Case[];
}

/** The programs that depend most on a part. They keep its fit from following a probe's quirk. */
function witnessesOf(topic: Topic, incumbent: Incumbent, stage: Dimension['stage']): Case[] {
  const { events, hasUnreadTables } = topic;
  // A latency would be bent to make up for the wrong number of events.
  if (hasUnreadTables && stage === 'latency') return [];
  const rateOf = (item: Case) =>
    (incumbent.resultOf(item).outcome?.counters[events ?? ''] ?? 0) / totalCycles(item.reference);
  return incumbent.problem.cases
    .filter((item) => item.role === 'program' && rateOf(item) >= LEAST_EVENTS_PER_CYCLE)
    .sort((a, b) => rateOf(b) - rateOf(a))
    .slice(0, MOST_WITNESSES);
}

/**
 * Each part of a core with the cases in which no error of another part can cancel its own. What has
 * no probes comes last, with all the cases. Values stay within what `measure` read.
 */
export function partsOf(incumbent: Incumbent, stage: Dimension['stage']): Part[] {
  const { space, cases } = incumbent.problem;
  const open = space.dimensions
    .filter(({ kind, isMeasured }) => kind !== 'ordered' || !isMeasured)
    .map((dimension) => ({ ...dimension, values: dimension.plausible ?? dimension.values }))
    .filter(({ values }) => values.length > 1);
  const probed = TOPICS.flatMap((topic) => {
    const probes = cases.filter((item) => isAbout(item, topic));
    const dimensions = open.filter(({ key }) => topicOf(key) === topic);
    return probes.length > 0
      ? [{ dimensions, cases: [...probes, ...witnessesOf(topic, incumbent, stage)] }]
      : [];
  });
  const rest = open.filter((one) => !probed.some((part) => part.dimensions.includes(one)));
  return [...probed, { dimensions: rest, cases }];
}
