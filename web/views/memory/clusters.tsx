import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { worstAtEachPc } from '../../../analysis/clusters/report.ts';
import type { Anomaly, ClusterGroup, ClusterReport } from '../../../analysis/clusters/types.ts';
import { percent, quantity } from '../../../analysis/review/format.ts';
import type { Focus } from '../../../analysis/review/queries.ts';
import { counted } from '../../../analysis/vocabulary/wording.ts';
import { SIDE_LEGEND } from '../../charts/colours.ts';
import { clusterTimeline } from '../../charts/memory.ts';
import { linkColumn, numberColumn } from '../../components/columns.tsx';
import { type Column, DataTable } from '../../components/data-table.tsx';
import { Figure } from '../../components/figure.tsx';
import { Loaded } from '../../components/loaded.tsx';
import { Empty, Panel } from '../../components/panel.tsx';
import { useQuery } from '../../data/use-query.ts';
import { linkTo } from '../../shell/route.ts';

const FIRST_SHOWN = 3;

type GroupRow = ClusterGroup & { benchmark: string };

const GROUP_COLUMNS: Column<GroupRow>[] = [
  { label: 'Benchmark', kind: 'name', value: (row) => row.benchmark },
  linkColumn(
    'Head PC',
    (row) => row.pc,
    ({ benchmark, pc }) => linkTo('program', { benchmark, pc }),
  ),
  numberColumn('Clusters', (row) => row.clusters),
  numberColumn('Mean MLP', (row) => row.meanMlp),
  { label: 'Peaks at', kind: 'prose', value: (row) => row.peaks.join(', ') },
];

function Timeline({ anomaly }: { anomaly: Anomaly }): VNode {
  const { benchmark, firstInstruction: from, lastInstruction: to } = anomaly;
  const link = (selected?: number): string => linkTo('pipeline', { benchmark, from, to, selected });
  return (
    <Figure
      title={`Cluster at ${anomaly.pc} in ${benchmark}`}
      hint={`MLP ${quantity(anomaly.mlp)}, expected ${quantity(anomaly.expectedMlp)}`}
      actions={<a href={link()}>Open in the pipeline</a>}
      legend={anomaly.referenceLoads ? SIDE_LEGEND : SIDE_LEGEND.slice(1)}
      chart={(width) => clusterTimeline(anomaly, width, link)}
    >
      <p class="muted">
        Anomalous, since {anomaly.reason}. This PC heads{' '}
        {counted(anomaly.occurrences, 'such cluster')}.
      </p>
    </Figure>
  );
}

function ClusterList({ anomalies, benchmarks, matched }: ClusterReport): VNode {
  const [showsAll, setShowsAll] = useState(false);
  const shown = showsAll ? anomalies : worstAtEachPc(anomalies).slice(0, FIRST_SHOWN);
  const groups = benchmarks
    .flatMap(({ benchmark, groups }) => groups.map((group) => ({ ...group, benchmark })))
    .sort((a, b) => b.clusters - a.clusters);
  if (groups.length === 0) {
    return (
      <Panel title="Miss clusters">
        <Empty title="The candidate has no timed misses here.">
          Clusters take a run with <code>--trace</code>, an imported trace or a table of loads.
        </Empty>
      </Panel>
    );
  }
  return (
    <>
      {shown.map((anomaly) => (
        <Timeline key={`${anomaly.benchmark} ${anomaly.firstInstruction}`} anomaly={anomaly} />
      ))}
      {anomalies.length > shown.length && (
        <button type="button" onClick={() => setShowsAll(true)}>
          Show the worst {quantity(anomalies.length)} anomalous clusters
        </button>
      )}
      <DataTable
        title="Miss clusters by head"
        hint={[
          anomalies.length === 0 && 'none is anomalous',
          matched !== null && `${percent(matched)} match one of the reference`,
        ]
          .filter(Boolean)
          .join('; ')}
        height="short"
        columns={GROUP_COLUMNS}
        rows={groups}
      />
    </>
  );
}

/** The candidate's miss clusters, the anomalous ones first and as timelines. */
export function Clusters({ focus }: { focus: Focus }): VNode {
  return (
    <div class="stacked">
      <Loaded query={useQuery('clusters', focus)} doing="Clustering the misses">
        {(clusters) => <ClusterList {...clusters} />}
      </Loaded>
    </div>
  );
}
