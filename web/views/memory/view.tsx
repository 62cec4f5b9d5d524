import type { VNode } from 'preact';
import type { ChecklistRow, LevelComparison, MlpReport } from '../../../analysis/mlp/types.ts';
import { SIDES, type Side } from '../../../analysis/vocabulary/sides.ts';
import { SIDE_COLOURS } from '../../charts/colours.ts';
import { mlpHistogram } from '../../charts/memory.ts';
import { sideColumns } from '../../components/columns.tsx';
import { type Column, DataTable } from '../../components/data-table.tsx';
import { Figure } from '../../components/figure.tsx';
import { Legend } from '../../components/legend.tsx';
import { Loaded } from '../../components/loaded.tsx';
import { Headline, Panel } from '../../components/panel.tsx';
import { useQuery } from '../../data/use-query.ts';
import type { ViewProps } from '../props.ts';
import { Clusters } from './clusters.tsx';

const LEVELS = { l1d: 'L1', l2: 'L2', l3: 'L3', memory: 'DRAM' };

function Answer({ levels, firstDifference, checklist }: MlpReport): VNode {
  const first = levels.find(({ level }) => level === firstDifference);
  if (!first) {
    return levels.some((level) => level.reference && level.candidate) ? (
      <Headline title="Memory-level parallelism agrees at every level that both runs count" />
    ) : (
      <Headline title="Memory-level parallelism cannot be compared">
        That takes <code>mlp.*</code> histograms, or a level's <code>occupancy</code> and{' '}
        <code>busyCycles</code>, on both sides.
      </Headline>
    );
  }
  const likely = checklist.filter((row) => row.verdict === 'likely').map((row) => row.suspect);
  return (
    <Headline
      title={`Parallelism first differs at ${LEVELS[first.level]}: requests in flight go from ${first.reference?.mean.toFixed(2)} to ${first.candidate?.mean.toFixed(2)}`}
    >
      Outer levels see only what inner ones pass on.{' '}
      {likely.length > 0 && `Likely: ${likely.join('; ')}.`}
    </Headline>
  );
}

function Level({ level }: { level: LevelComparison }): VNode {
  const title = `In flight to ${LEVELS[level.level]}`;
  const hint = level.differs && <span class="tag flagged">differs</span>;
  const legend = SIDES.map((side) => ({
    label: `${side} ${level[side]?.mean.toFixed(2) ?? 'missing'}`,
    colour: SIDE_COLOURS[side],
  }));
  const ceilings = SIDES.flatMap((side) =>
    level[side]?.ceiling ? `${level[side].ceiling} in the ${side}` : [],
  );
  return SIDES.some((side) => level[side]?.histogram.length) ? (
    <Figure title={title} hint={hint} legend={legend} chart={() => mlpHistogram(level)}>
      {ceilings.length > 0 && <p class="muted">Piled at {ceilings.join(', ')}.</p>}
    </Figure>
  ) : (
    <Panel title={title} hint={hint}>
      <Legend entries={legend} />
      <p class="muted">Only the means are known.</p>
    </Panel>
  );
}

const CHECKLIST: Column<ChecklistRow>[] = [
  { label: 'Suspect', kind: 'prose', value: (row) => row.suspect },
  { label: 'Shows from', value: (row) => LEVELS[row.levels[0]] },
  {
    label: 'Verdict',
    value: (row) => row.verdict,
    show: ({ verdict }) => (
      <span
        class={
          { likely: 'tag flagged', possible: 'tag', cleared: 'muted', unknown: 'muted' }[verdict]
        }
      >
        {verdict}
      </span>
    ),
  },
  { label: 'Evidence', kind: 'prose', value: (row) => row.evidence },
];

type Bound = [label: string, value: (side: Side) => number | null | undefined];

function boundsOf({ bound, window }: MlpReport): Bound[] {
  const all: Bound[] = [
    ['CPI', (side) => bound[side]?.cpi],
    ['Least CPI that the MLP allows', (side) => bound[side]?.minCpi],
    ['Long-latency loads', (side) => bound[side]?.longLoads],
    ['Their latency, in cycles', (side) => bound[side]?.missLatency],
    ['ROB entries', (side) => window[side]?.robSize],
    ['Entries to hide the slowest on-chip hit', (side) => window[side]?.withTlbHit],
    ['Entries to hide it after a page walk', (side) => window[side]?.withWalk],
  ];
  return all.filter(([, value]) => SIDES.some((side) => typeof value(side) === 'number'));
}

const BOUND_COLUMNS: Column<Bound>[] = [
  { label: 'Quantity', kind: 'prose', value: ([label]) => label },
  ...sideColumns<Bound>('', ([, value], side) => value(side) ?? null),
];

function Levels(mlp: MlpReport): VNode {
  const counted = mlp.levels.filter((level) => level.reference || level.candidate);
  return (
    <>
      <Answer {...mlp} />
      <div class="levels">
        {counted.map((level) => (
          <Level key={level.level} level={level} />
        ))}
      </div>
    </>
  );
}

function Checks(mlp: MlpReport): VNode {
  const bounds = boundsOf(mlp);
  return (
    <div class="stacked">
      <DataTable
        title="Checklist"
        hint="from the inside out"
        fixedOrder
        columns={CHECKLIST}
        rows={mlp.checklist}
      />
      {bounds.length > 0 && (
        <DataTable title="Bounds" fixedOrder columns={BOUND_COLUMNS} rows={bounds} />
      )}
    </div>
  );
}

/** The clusters stand on their own, since a table of loads has no CPI to compare. */
export function MemoryView({ focus }: ViewProps): VNode {
  const mlp = useQuery('mlp', focus);
  return (
    <>
      <Loaded query={mlp} doing="Checking parallelism">
        {(report) => <Levels {...report} />}
      </Loaded>
      <div class="columns">
        <Clusters focus={focus} />
        {mlp.value && <Checks {...mlp.value} />}
      </div>
    </>
  );
}
