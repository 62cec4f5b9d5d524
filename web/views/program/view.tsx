import type { VNode } from 'preact';
import type {
  Alignment,
  Divergence,
  FunctionGap,
  IntervalGap,
  PcGap,
} from '../../../analysis/align/types.ts';
import { cpiText, quantity } from '../../../analysis/review/format.ts';
import { matcher } from '../../../analysis/review/search.ts';
import type { Sides } from '../../../analysis/vocabulary/sides.ts';
import { SIDE_LEGEND } from '../../charts/colours.ts';
import { intervalGaps } from '../../charts/intervals.ts';
import { linkColumn, numberColumn, sideColumns, signedColumn } from '../../components/columns.tsx';
import { Search } from '../../components/controls.tsx';
import { type Column, DataTable } from '../../components/data-table.tsx';
import { Figure } from '../../components/figure.tsx';
import { Loaded } from '../../components/loaded.tsx';
import { Empty, Headline } from '../../components/panel.tsx';
import { useQuery } from '../../data/use-query.ts';
import { linkTo, linkWith } from '../../shell/route.ts';
import type { ViewProps } from '../props.ts';

const instructionLink = (at: number): string => linkTo('pipeline', { from: at, to: at });
const intervalLink = ({ firstInstruction }: IntervalGap): string =>
  linkTo('pipeline', { at: firstInstruction });

function largestGap<Gap extends { cpi: number }>(gaps: Gap[]): Gap | undefined {
  return gaps.toSorted((a, b) => Math.abs(b.cpi) - Math.abs(a.cpi))[0];
}

/** Both sides of a secondary quantity in one column, blank where neither has any. */
function pairColumn(label: string, read: (row: PcGap) => Sides<number | null>): Column<PcGap> {
  const value = (row: PcGap): string => {
    const { reference, candidate } = read(row);
    if (reference === candidate) return reference ? quantity(reference) : '';
    return `${quantity(reference)} → ${quantity(candidate)}`;
  };
  return { label, kind: 'number', value };
}

/** A PC leads to its next execution in the worst interval, since its first ones are cold. */
function pcColumns(pcs: PcGap[], intervals: IntervalGap[]): Column<PcGap>[] {
  const at = largestGap(intervals)?.firstInstruction;
  return [
    {
      label: 'Function',
      kind: 'value',
      value: (row) => row.symbol,
      show: (row) => <span class="excerpt muted">{row.symbol}</span>,
    },
    {
      ...linkColumn<PcGap>(
        'PC',
        (row) => row.pc,
        ({ pc }) => linkTo('pipeline', { find: pc, at }),
      ),
      kind: 'code',
    },
    { label: 'Instruction', kind: 'code', value: (row) => row.text },
    numberColumn('Executions', (row) => row.executions.candidate),
    ...sideColumns<PcGap>('cycles', (row, side) => row[side]),
    signedColumn('Part of the CPI gap', (row) => row.cpi, cpiText, pcs),
    pairColumn('Latency', (row) => row.latency),
    pairColumn('Misses', (row) => row.misses),
    pairColumn('Mispredictions', (row) => row.mispredicts),
  ];
}

function Parting({ compared, path, timing }: Divergence): VNode {
  const at = (instruction: number): VNode => (
    <a href={instructionLink(instruction)}>instruction {quantity(instruction)}</a>
  );
  return (
    <>
      {timing ? (
        <>The traces first differ in time at {at(timing.instruction)}. </>
      ) : (
        `The traces agree in time over ${quantity(compared)} instructions. `
      )}
      {path && <>They take different paths from {at(path.instruction)}.</>}
    </>
  );
}

function Answer({ worst, divergence }: { worst?: PcGap; divergence: Divergence | null }): VNode {
  const title = worst?.cpi
    ? `The gap is largest at ${worst.pc}, ${worst.text}: ${cpiText(worst.cpi, '+')} CPI`
    : 'No instruction stands out';
  return (
    <Headline title={title}>
      {worst && 'Each cycle is charged to the next instruction to commit. '}
      {divergence && <Parting {...divergence} />}
    </Headline>
  );
}

function Program({ intervals, functions, pcs, options, focus }: Alignment & ViewProps): VNode {
  const divergence = useQuery('divergence', focus).value ?? null;
  const worst = largestGap(pcs);
  const chosen = options.pc ?? worst?.pc;
  const matches = matcher(options.search);
  const named = functions.filter((row) => row.symbol);
  return (
    <>
      <Answer worst={worst} divergence={divergence} />
      <div class={named.length > 1 && intervals.length > 0 ? 'columns wide-left' : undefined}>
        {intervals.length > 0 && (
          <Figure
            title="CPI per interval"
            hint="click one to open it in the pipeline"
            legend={SIDE_LEGEND}
            chart={() => intervalGaps(intervals, intervalLink)}
          />
        )}
        {named.length > 1 && (
          <DataTable
            title="Functions"
            height="brief"
            columns={[
              linkColumn<FunctionGap>(
                'Function',
                (row) => row.symbol,
                (row) => linkWith({ search: row.symbol }),
              ),
              signedColumn('Part of the CPI gap', (row) => row.cpi, cpiText, named),
            ]}
            rows={named}
          />
        )}
      </div>
      {pcs.length > 0 && (
        <DataTable
          title="Annotated disassembly"
          hint="an arrow leads from the reference's value to the candidate's"
          height="short"
          actions={<Search label="Search instructions" value={options.search} />}
          columns={pcColumns(pcs, intervals)}
          rows={pcs.filter((row) => matches(`${row.symbol} ${row.pc} ${row.text}`))}
          selected={pcs.find((row) => row.pc === chosen)}
          empty="No instruction matches the search."
        />
      )}
    </>
  );
}

export function ProgramView(props: ViewProps): VNode {
  return (
    <Loaded query={useQuery('alignment', props.focus)} doing="Aligning the runs">
      {(alignment) =>
        alignment && alignment.pcs.length + alignment.intervals.length > 0 ? (
          <Program {...alignment} {...props} />
        ) : (
          <Empty title="The runs cannot be lined up inside this benchmark.">
            That takes intervals or a profile on both sides, as built-in engines and imported traces
            give.
          </Empty>
        )
      }
    </Loaded>
  );
}
