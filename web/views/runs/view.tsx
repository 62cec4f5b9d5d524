import type { VNode } from 'preact';
import type { Compared, RunRow } from '../../../analysis/review/queries.ts';
import { matcher } from '../../../analysis/review/search.ts';
import { SIDES, type Side } from '../../../analysis/vocabulary/sides.ts';
import { counted } from '../../../analysis/vocabulary/wording.ts';
import { errorTrend, TREND_LEGEND } from '../../charts/errors.ts';
import { numberColumn } from '../../components/columns.tsx';
import { Search } from '../../components/controls.tsx';
import { type Column, DataTable } from '../../components/data-table.tsx';
import { Figure } from '../../components/figure.tsx';
import { Loaded } from '../../components/loaded.tsx';
import { Empty, Headline, Panel } from '../../components/panel.tsx';
import { SIDE_LABELS } from '../../components/side-pickers.tsx';
import { When } from '../../components/when.tsx';
import { useQuery } from '../../data/use-query.ts';
import { amend, go, linkTo, linkWith } from '../../shell/route.ts';
import type { ViewProps } from '../props.ts';
import { Upload } from './upload.tsx';

const TREND = 'Error over successive candidates';

function pickColumn(side: Side, compared: Compared): Column<RunRow> {
  return {
    label: SIDE_LABELS[side],
    value: (run) => run.name === compared[side],
    show: (run) => (
      <input
        type="radio"
        name={side}
        aria-label={`${run.name} as ${side}`}
        checked={run.name === compared[side]}
        disabled={run.problem !== null}
        onChange={() => amend(linkWith({ [side]: run.name, benchmark: null }))}
      />
    ),
  };
}

const RUN_COLUMNS: Column<RunRow>[] = [
  {
    label: 'Run',
    kind: 'name',
    value: (run) => run.name,
    show: (run) => <strong>{run.name}</strong>,
  },
  { label: 'Source', kind: 'name', value: (run) => run.problem ?? run.source },
  numberColumn('Benchmarks', (run) => run.benchmarks),
  {
    label: 'Trace',
    value: (run) => run.traced,
    show: ({ name, traced }) =>
      traced && (
        <a href={linkTo('pipeline', { reference: name, candidate: name, benchmark: null })}>open</a>
      ),
  },
  { label: 'Created', value: (run) => run.created, show: (run) => <When time={run.created} /> },
];

function Trend({ reference }: { reference: string }): VNode {
  const link = (candidate: string): string => linkTo('overview', { candidate, benchmark: null });
  return (
    <Loaded query={useQuery('trend', { reference })} doing="Comparing the candidates">
      {(rows) =>
        rows.length > 0 ? (
          <Figure
            title={TREND}
            hint={`against ${reference}`}
            legend={[...TREND_LEGEND]}
            chart={(width) => errorTrend(rows, width, link)}
          />
        ) : (
          <Panel title={TREND}>
            <Empty title={`No other run shares a benchmark with ${reference}.`} />
          </Panel>
        )
      }
    </Loaded>
  );
}

export function RunsView({ runs, compared, options }: ViewProps): VNode {
  const all = runs.value ?? [];
  const matches = matcher(options.search);
  const compare = (
    <button
      type="button"
      class="primary"
      disabled={!compared.reference || !compared.candidate}
      onClick={() => go(linkTo('overview'))}
    >
      Compare
    </button>
  );
  return (
    <>
      <Headline
        title={
          all.length
            ? `${counted(all.length, 'run')} in this workspace`
            : 'This workspace has no runs yet'
        }
      >
        {all.length
          ? 'Pick a reference and a candidate to compare.'
          : 'Drop result files on this page, or use "plumbline run" or "plumbline import".'}
      </Headline>
      <div class="columns wide-left">
        <DataTable
          title="Runs"
          height="tall"
          actions={[<Search key="search" label="Search runs" value={options.search} />, compare]}
          columns={[...SIDES.map((side) => pickColumn(side, compared)), ...RUN_COLUMNS]}
          rows={all.filter((run) => matches(`${run.name} ${run.source}`))}
          empty={all.length ? 'No run matches the search.' : 'Nothing has been run or imported.'}
        />
        <div class="stacked">
          {compared.reference && <Trend key={all.length} reference={compared.reference} />}
          <Upload onImported={runs.refresh} />
        </div>
      </div>
    </>
  );
}
