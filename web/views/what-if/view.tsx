import type { VNode } from 'preact';
import { addressText, cpiText, percent } from '../../../analysis/review/format.ts';
import type { PathLine, WhatIf } from '../../../analysis/vocabulary/what-if.ts';
import { shareBars } from '../../charts/what-if.ts';
import { numberColumn, signedColumn } from '../../components/columns.tsx';
import { type Column, DataTable } from '../../components/data-table.tsx';
import { Figure } from '../../components/figure.tsx';
import { Loaded } from '../../components/loaded.tsx';
import { Empty, Headline } from '../../components/panel.tsx';
import { Picker } from '../../components/picker.tsx';
import { useQuery } from '../../data/use-query.ts';
import type { ViewProps } from '../props.ts';
import { LatencySliders } from './latencies.tsx';

const PARTS_NAMED = 3;

function Disassembly({ path: { lines }, model }: WhatIf): VNode {
  const makeUp = ({ parts, cycles }: PathLine): string =>
    parts
      .slice(0, PARTS_NAMED)
      .map((part) =>
        parts.length > 1 ? `${part.cause} ${percent(part.cycles / cycles)}` : part.cause,
      )
      .join(', ');
  const columns: Column<PathLine>[] = [
    { label: 'PC', kind: 'code', value: ({ pc }) => addressText(pc) },
    { label: 'Instruction', kind: 'code', value: ({ text }) => text },
    numberColumn('Executions', ({ executions }) => executions),
    signedColumn(
      'Share of the path',
      ({ cycles }) => cycles / model.cycles,
      (share) => percent(share),
      lines,
    ),
    { label: 'Spent on', kind: 'prose', value: makeUp },
  ];
  const heaviest = lines.reduce((a, b) => (b.cycles > a.cycles ? b : a));
  return (
    <DataTable
      title="The critical path on the disassembly"
      height="tall"
      columns={columns}
      rows={lines}
      selected={heaviest}
    />
  );
}

function Answer({ run, runPicker, ...whatIf }: WhatIf & { run: string; runPicker: VNode }): VNode {
  const { benchmark, benchmarks, instructions, model, path } = whatIf;
  const shares = path.parts.map(({ cause, cycles }): [string, number] => [
    cause,
    cycles / model.cycles,
  ]);
  return (
    <>
      <div class="row">
        <div class="grow">
          <Headline
            title={`${percent(shares[0][1])} of the critical path of ${benchmark} is ${shares[0][0]}`}
          >
            Its CPI is {cpiText(model.cycles / instructions)}. Shortening this path exposes the
            next, which the sliders allow for.
          </Headline>
        </div>
        {runPicker}
        <Picker label="Benchmark" option="benchmark" names={benchmarks} chosen={benchmark} />
      </div>
      <div class="columns">
        <Figure
          title="The critical path"
          chart={(width) => shareBars(shares, 'share of the cycles', width, true)}
        />
        <LatencySliders key={`${run} ${benchmark}`} run={run} {...whatIf} />
      </div>
      <Disassembly key={`${run} ${benchmark}`} {...whatIf} />
    </>
  );
}

function TracedRun({ names, options }: ViewProps & { names: string[] }): VNode {
  const run = names.includes(options.candidate) ? options.candidate : names[0];
  const whatIf = useQuery('whatIf', { candidate: run, benchmark: options.benchmark });
  const runPicker = <Picker label="Run" option="candidate" names={names} chosen={run} />;
  return (
    <>
      {!whatIf.value && <div class="row">{runPicker}</div>}
      <Loaded query={whatIf} doing="Gathering paths">
        {(value) => <Answer {...value} run={run} runPicker={runPicker} />}
      </Loaded>
    </>
  );
}

export function WhatIfView(props: ViewProps): VNode {
  const names = (props.runs.value ?? []).filter(({ traced }) => traced).map(({ name }) => name);
  if (names.length > 0) return <TracedRun {...props} names={names} />;
  return (
    <Empty title="No run in this workspace has a trace.">
      <code>plumbline run TARGET PROGRAM --trace</code> makes one.
    </Empty>
  );
}
