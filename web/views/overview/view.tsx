import type { VNode } from 'preact';
import { counted, cpiText, percent } from '../../../analysis/review/format.ts';
import type { Compared, ErrorRow, Summary } from '../../../analysis/review/queries.ts';
import { matcher } from '../../../analysis/review/search.ts';
import { signLegend } from '../../charts/colours.ts';
import { cpiScatter, errorBars } from '../../charts/errors.ts';
import { linkColumn, numberColumn, sideColumns, signedColumn } from '../../components/columns.tsx';
import { Search } from '../../components/controls.tsx';
import { type Column, DataTable } from '../../components/data-table.tsx';
import { Figure } from '../../components/figure.tsx';
import { Loaded } from '../../components/loaded.tsx';
import { Headline } from '../../components/panel.tsx';
import { useQuery } from '../../data/use-query.ts';
import { go, integerOption, linkTo, linkWith } from '../../shell/route.ts';
import type { ViewProps } from '../props.ts';
import { Findings } from './findings.tsx';
import { Stacks } from './stacks.tsx';

const FIRST_SHOWN = 14;
const SPEED_LEGEND = signLegend('candidate slower', 'candidate faster');

const treeOf = (benchmark: string): string => linkTo('tree', { benchmark });

const COLUMNS: Column<ErrorRow>[] = [
  linkColumn(
    'Benchmark',
    (row) => row.benchmark,
    (row) => treeOf(row.benchmark),
  ),
  numberColumn('Instructions', (row) => row.instructions),
  ...sideColumns<ErrorRow>('CPI', (row, side) => row[`${side}Cpi`], cpiText),
  signedColumn('Error', (row) => row.error, percent),
];

function Verdict({
  summary,
  rows,
  reference,
  candidate,
}: Compared & { summary: Summary; rows: ErrorRow[] }): VNode {
  const { unpaired } = summary;
  const [worst] = rows;
  const leftOut = [...new Set([...unpaired.reference, ...unpaired.candidate])];
  const title =
    rows.length === 1
      ? `${candidate} is ${percent(summary.maxAbsError)} off ${reference} on ${worst.benchmark}`
      : `${candidate} is ${percent(summary.meanAbsError)} off ${reference} on average, and ${percent(summary.maxAbsError)} on ${worst.benchmark}`;
  return (
    <Headline
      title={summary.maxAbsError === 0 ? `${candidate} matches ${reference} to the cycle` : title}
    >
      CPI over {counted(rows.length, 'benchmark')}; the signed mean is{' '}
      {percent(summary.meanError, '+')}.
      {leftOut.length > 0 &&
        ` Left out, for want of a partner or a CPI: ${leftOut.slice(0, 5).join(', ')}${leftOut.length > 5 ? ` and ${leftOut.length - 5} more` : ''}.`}
    </Headline>
  );
}

function Charts({ rows, options, compared }: ViewProps & { rows: ErrorRow[] }): VNode {
  const matches = matcher(options.search);
  const found = rows.filter((row) => matches(row.benchmark));
  const shown = found.slice(0, integerOption(options.shown) ?? FIRST_SHOWN);
  const showMore = shown.length < found.length && (
    <button type="button" class="quiet" onClick={() => go(linkWith({ shown: shown.length * 3 }))}>
      Show more
    </button>
  );
  return (
    <>
      <div class="columns narrow-left">
        <Figure
          title="Error per benchmark"
          hint={
            shown.length < rows.length
              ? `the worst ${shown.length} of ${found.length}`
              : 'worst first'
          }
          actions={showMore}
          legend={SPEED_LEGEND}
          chart={(width) => errorBars(shown, width, treeOf)}
        />
        <Stacks
          compared={compared}
          options={options}
          benchmarks={shown.map((row) => row.benchmark)}
        />
      </div>
      <div class="columns narrow-left">
        <Figure
          title="Reference against candidate CPI"
          hint="exact on the diagonal"
          chart={() => cpiScatter(rows, treeOf)}
        />
        <DataTable
          title="Benchmarks"
          height="short"
          actions={<Search label="Search benchmarks" value={options.search} />}
          columns={COLUMNS}
          rows={found}
          empty="No benchmark matches the search."
        />
      </div>
    </>
  );
}

export function OverviewView(props: ViewProps): VNode {
  const summary = useQuery('summary', props.compared);
  const errors = useQuery('errors', props.compared);
  return (
    <Loaded query={errors} doing="Comparing the runs">
      {(rows) => (
        <>
          {summary.value && <Verdict {...props.compared} summary={summary.value} rows={rows} />}
          <Findings compared={props.compared} parameters={summary.value?.parameters ?? []} />
          <Charts {...props} rows={rows} />
        </>
      )}
    </Loaded>
  );
}
