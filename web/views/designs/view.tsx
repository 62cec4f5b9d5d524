import type { VNode } from 'preact';
import { cpiText, percent } from '../../../analysis/review/format.ts';
import type { Named } from '../../../analysis/review/queries.ts';
import type { Bottlenecks, Design, Sweep } from '../../../analysis/vocabulary/what-if.ts';
import { counted } from '../../../analysis/vocabulary/wording.ts';
import {
  effectChart,
  PARETO_LEGEND,
  paretoChart,
  shareBars,
  storageKiB,
} from '../../charts/what-if.ts';
import { numberColumn } from '../../components/columns.tsx';
import { type Column, DataTable } from '../../components/data-table.tsx';
import { Documents } from '../../components/documents.tsx';
import { Figure } from '../../components/figure.tsx';
import { Empty, Headline } from '../../components/panel.tsx';
import { Picker } from '../../components/picker.tsx';
import type { ViewProps } from '../props.ts';

function SweepHeadline({ target, designs }: Sweep): VNode {
  const front = designs.filter(({ isPareto }) => isPareto);
  const [smallest, fastest] = [front[0], front[front.length - 1]];
  return (
    <Headline
      title={`The Pareto front of ${target} has ${front.length} of ${counted(designs.length, 'design')}`}
    >
      The fastest takes {percent(1 - fastest.cpi / smallest.cpi)} fewer cycles than the smallest,
      for {percent(fastest.storageBits / smallest.storageBits - 1)} more storage.
    </Headline>
  );
}

function SweepBody({ keys, designs }: Sweep): VNode {
  const columns: Column<Design>[] = [
    { label: 'Front', value: ({ isPareto }) => (isPareto ? 'yes' : '') },
    numberColumn('CPI', ({ cpi }) => cpi, cpiText),
    numberColumn('Storage, KiB', storageKiB),
    ...keys.map(
      (key): Column<Design> => ({
        label: key,
        kind: 'number',
        value: ({ settings }) => settings[key],
      }),
    ),
  ];
  return (
    <>
      <div class="columns">
        <Figure
          title="CPI against storage"
          legend={PARETO_LEGEND}
          chart={() => paretoChart(designs)}
        />
        <DataTable title="Designs" height="short" columns={columns} rows={designs} />
      </div>
      <div class="multiples">
        {keys.map((key) => (
          <Figure
            key={key}
            title={key}
            hint="the line is the mean"
            chart={() => effectChart(designs, key)}
          />
        ))}
      </div>
    </>
  );
}

function BottleneckHeadline({ target, cpi, parts }: Bottlenecks): VNode {
  const most = parts.find((part) => !part.isEverything);
  return (
    <Headline
      title={`With perfect ${most?.part ?? 'parts'}, ${target} would take ${percent(most?.gain)} fewer cycles`}
    >
      Its CPI is {cpiText(cpi)}. No fix to one part can gain more than making it perfect.
    </Headline>
  );
}

function BottleneckBody({ benchmarks, parts }: Bottlenecks): VNode {
  const columns: Column<string>[] = [
    { label: 'Benchmark', kind: 'name', value: (name) => name },
    numberColumn('CPI', (name) => benchmarks[name], cpiText),
    ...parts.map((part) =>
      numberColumn<string>(
        part.part,
        (name) => 1 - part.benchmarks[name] / benchmarks[name],
        percent,
      ),
    ),
  ];
  return (
    <>
      <Figure
        title="With one part perfect"
        chart={(width) =>
          shareBars(
            parts.map(({ part, gain }) => [part, gain]),
            'cycles saved',
            width,
          )
        }
      />
      <DataTable
        title="Cycles saved in each benchmark"
        height="tall"
        columns={columns}
        rows={Object.keys(benchmarks)}
      />
    </>
  );
}

function Studies({ all, options }: ViewProps & { all: Named<Sweep | Bottlenecks>[] }): VNode {
  const names = all.map(
    (study) => `${'designs' in study ? 'Sweep' : 'Bottlenecks'}: ${study.name}`,
  );
  const index = Math.max(0, names.indexOf(options.study));
  const study = all[index];
  return (
    <>
      <div class="row">
        <div class="grow">
          {'designs' in study ? <SweepHeadline {...study} /> : <BottleneckHeadline {...study} />}
        </div>
        <Picker label="Study" option="study" names={names} chosen={names[index]} />
      </div>
      {'designs' in study ? <SweepBody {...study} /> : <BottleneckBody {...study} />}
    </>
  );
}

/** Sweeps and bottleneck studies: both run one core's variants on the same programs. */
export function DesignsView(props: ViewProps): VNode {
  const empty = (
    <Empty title="No designs have been tried in this workspace.">
      <code>plumbline bottlenecks TARGET</code> finds what is worth fixing, and{' '}
      <code>plumbline sweep TARGET --vary KEY</code> what it costs.
    </Empty>
  );
  return (
    <Documents kind="designs" empty={empty}>
      {(all) => <Studies {...props} all={all} />}
    </Documents>
  );
}
