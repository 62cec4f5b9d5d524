import type { Component } from '../vocabulary/components.ts';
import type { CounterName } from '../vocabulary/counters.ts';
import type { Incumbent } from './incumbent.ts';
import { totalCycles } from './loss.ts';
import { type Case, type Dimension, STAGES } from './problem.ts';

type Stage = Dimension['stage'];

/** What shows some of a core's parameters. */
interface Topic {
  keys: RegExp;
  /** Those that its probes stress. */
  components: Component[];
  /** A program with many of these depends on the topic more than on any other. */
  events?: CounterName;
}

const EXECUTION: Topic = {
  keys: /^(units|bypass)\.|^lsu\.(sharedPort|storeBufferSize)|^l1d\.latency|^branch\.takenBubble|^core\.(\w+(?<!walk)Width|fetch|regroup|pairing|interlock|multiply|lateAlu|system|select|bound|issueOrder|issueQueueHold|replay|\w+(?<!resolve|frontend)Depth)/,
  components: ['execute', 'width'],
};
const WINDOW: Topic = {
  keys: /^core\.(rob|(?!fetch|replay)\w+Queue)Size$|Registers$|issueQueueHold|(issue|commit)Depth|storeBufferSize/,
  components: ['window'],
};
const ORDERING: Topic = {
  keys: /^lsu\.(dependence|split|forward|wake)/,
  components: ['memory-dependence'],
};
const BRANCHES: Topic = {
  keys: /^branch\.|^core\.(recovery|walk|resolve|frontendDepth|fetchQueue|wrongPath)/,
  components: ['branch-predictor', 'recovery'],
  events: 'branch.mispredicts',
};
const FETCH: Topic = { keys: /^l1i\.|runAhead/, components: ['l1i'], events: 'l1i.misses' };
const MEMORY: Topic = {
  keys: /^(lsu\.store|l1d\.|l2\.|l3\.|memory\.)|^core\.(replay|stallOn)/,
  components: ['memory', 'prefetcher'],
  events: 'l1d.misses',
};
const TRANSLATION: Topic = { keys: /tlb\.|^walk\./, components: ['tlb'], events: 'dtlb.misses' };

const TOPICS = [EXECUTION, WINDOW, ORDERING, BRANCHES, FETCH, MEMORY, TRANSLATION];

/** The parts that each stage fits in turn, each by its topics. Inner parts of a core come first. */
const PARTS: Record<Stage, Topic[][]> = {
  structure: TOPICS.map((topic) => [topic]),
  latency: [[EXECUTION, WINDOW], [ORDERING]],
  missRate: [[MEMORY], [FETCH], [BRANCHES], [TRANSLATION]],
  parallelism: [[EXECUTION, WINDOW, ORDERING], [MEMORY]],
};

const MOST_WITNESSES = 6;
const LEAST_EVENTS_PER_CYCLE = 0.004;

const isAbout = ({ components = [] }: Case, topic: Topic): boolean =>
  components.some((component) => topic.components.includes(component));

/** Whether a probe was made to show a parameter; null for a parameter that has no probes. */
export function shows(probe: Case, key: string): boolean | null {
  const topics = TOPICS.filter(({ keys }) => keys.test(key));
  return topics.length > 0 ? topics.some((topic) => isAbout(probe, topic)) : null;
}

/** Parameters that are fitted together, and the cases that they are fitted to. */
export interface Part {
  dimensions: Dimension[];
  cases: Case[];
}

/** The programs that depend most on a part. They keep its fit from following a probe's quirk. */
function witnessesOf({ events }: Topic, incumbent: Incumbent): Case[] {
  const rateOf = (item: Case) =>
    (incumbent.resultOf(item).outcome?.counters[events ?? ''] ?? 0) / totalCycles(item.reference);
  return incumbent.problem.cases
    .filter((item) => item.role === 'program' && rateOf(item) >= LEAST_EVENTS_PER_CYCLE)
    .sort((a, b) => rateOf(b) - rateOf(a))
    .slice(0, MOST_WITNESSES);
}

/**
 * The parts that a stage fits, each with the cases in which no error of another part can cancel its
 * own. What has no probes comes last, with all the cases. Values stay within what `measure` read.
 */
export function partsOf(incumbent: Incumbent, stage: Stage): Part[] {
  const { space, cases } = incumbent.problem;
  const open = space.dimensions
    .map((dimension) => ({ ...dimension, values: dimension.plausible ?? dimension.values }))
    .filter(({ values }) => values.length > 1);
  const probed = PARTS[stage].flatMap((topics) => {
    const probes = cases.filter((item) => topics.some((topic) => isAbout(item, topic)));
    const witnesses = topics.flatMap((topic) => witnessesOf(topic, incumbent));
    const dimensions = open.filter(({ key }) => topics.some(({ keys }) => keys.test(key)));
    return probes.length > 0 ? [{ dimensions, cases: [...probes, ...witnesses] }] : [];
  });
  const unprobed = open
    .filter(({ key }) => !cases.some((item) => shows(item, key)))
    .filter((one) => STAGES.indexOf(one.stage) <= STAGES.indexOf(stage));
  return [...probed, { dimensions: unprobed, cases }].filter((part) => part.dimensions.length > 0);
}
