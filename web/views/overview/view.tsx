import type { VNode } from 'preact';
import { cpiText, percent } from '../../../analysis/review/format.ts';
import {
  type Compared,
  type ErrorRow,
  type Summary,
  WORST_SHOWN,
} from '../../../analysis/review/queries.ts';
import { matcher } from '../../../analysis/review/search.ts';
import { counted, listOf } from '../../../analysis/vocabulary/wording.ts';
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

const MOST_NAMED = 6;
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

const SLICE_COLUMNS: Column<ErrorRow>[] = [
  linkColumn(
    'Worst slice',
    (row) => row.worstSlice ?? '',
    (row) => treeOf(row.worstSlice ?? row.benchmark),
  ),
  signedColumn('Its error', (row) => row.worstSliceError, percent),
];

function verdictOn({ reference, candidate }: Compared, summary: Summary, rows: ErrorRow[]): string {
  const [{ benchmark, error }] = rows;
  if (error === 0) return `${candidate} matches ${reference} to the cycle`;
  if (rows.length === 1) return `${candidate} is ${percent(Math.abs(error))} off ${reference}`;
  return `${candidate} is ${percent(summary.meanAbsError)} off ${reference} on average, and ${percent(Math.abs(error))} on ${benchmark}`;
}

function basisOf({ meanError, unpaired }: Summary, rows: ErrorRow[]): string {
  const [only] = rows;
  const basis =
    rows.length === 1
      ? `CPI goes from ${cpiText(only.referenceCpi)} to ${cpiText(only.candidateCpi)}.`
      : `CPI over ${counted(rows.length, 'benchmark')}; the signed mean is ${percent(meanError, '+')}.`;
  const leftOut = [...new Set([...unpaired.reference, ...unpaired.candidate])];
  if (leftOut.length === 0) return basis;
  return `${basis} Left out, for want of a partner or a CPI: ${listOf(leftOut, MOST_NAMED)}.`;
}

function Charts({ rows, options, compared }: ViewProps & { rows: ErrorRow[] }): VNode {
  const matches = matcher(options.search);
  const found = rows.filter((row) => matches(row.benchmark));
  const shown = found.slice(0, integerOption(options.shown) ?? WORST_SHOWN);
  const isSampled = rows.some((row) => row.worstSlice);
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
      {(rows.length > 1 || isSampled) && (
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
            columns={isSampled ? [...COLUMNS, ...SLICE_COLUMNS] : COLUMNS}
            rows={found}
            empty="No benchmark matches the search."
          />
        </div>
      )}
    </>
  );
}

function Verdict({ compared, rows }: { compared: Compared; rows: ErrorRow[] }): VNode {
  return (
    <Loaded query={useQuery('summary', compared)} doing="Summing up">
      {(summary) => (
        <>
          <Headline title={verdictOn(compared, summary, rows)}>{basisOf(summary, rows)}</Headline>
          <Findings compared={compared} parameters={summary.parameters} />
        </>
      )}
    </Loaded>
  );
}

export function OverviewView(props: ViewProps): VNode {
  return (
    <Loaded query={useQuery('errors', props.compared)} doing="Comparing the runs">
      {(rows) => (
        <>
          <Verdict compared={props.compared} rows={rows} />
          <Charts {...props} rows={rows} />
        </>
      )}
    </Loaded>
  );
}
