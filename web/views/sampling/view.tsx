import type { VNode } from 'preact';
import { sumBy } from '../../../analysis/compare/statistics.ts';
import { cpiText, percent, quantity } from '../../../analysis/review/format.ts';
import type { Named } from '../../../analysis/review/queries.ts';
import {
  type MeasuredSlice,
  type Sampling,
  weightedCpi,
} from '../../../analysis/vocabulary/sampling.ts';
import { counted } from '../../../analysis/vocabulary/wording.ts';
import { PHASE_LEGEND, phaseChart, warmUpChart } from '../../charts/sampling.ts';
import { numberColumn } from '../../components/columns.tsx';
import { type Column, DataTable } from '../../components/data-table.tsx';
import { Documents } from '../../components/documents.tsx';
import { Figure } from '../../components/figure.tsx';
import { Empty, Headline } from '../../components/panel.tsx';
import { Picker } from '../../components/picker.tsx';
import type { ViewProps } from '../props.ts';

const COLUMNS: Column<MeasuredSlice>[] = [
  numberColumn('Interval', (slice) => slice.interval),
  numberColumn('Starts at', (slice) => slice.start),
  numberColumn('Weight', (slice) => slice.weight, percent),
  numberColumn('CPI', (slice) => slice.cpi, cpiText),
  numberColumn('Warm-up', (slice) => slice.warmUp),
];

function Samplings({ all, options }: ViewProps & { all: Named<Sampling>[] }): VNode {
  const chosen = all.find(({ name }) => name === options.sampling) ?? all[0];
  const { benchmark, slices, start, end } = chosen;
  const timed = sumBy(slices, (slice) => slice.end - slice.start);
  return (
    <>
      <div class="row">
        <div class="grow">
          <Headline title={`${benchmark} has an estimated CPI of ${cpiText(weightedCpi(slices))}`}>
            It rests on {counted(slices.length, 'slice')} with {percent(timed / (end - start))} of
            its {quantity(end - start)} instructions.
          </Headline>
        </div>
        <Picker
          label="Sampling"
          option="sampling"
          names={all.map(({ name }) => name)}
          chosen={chosen.name}
        />
      </div>
      <div class="columns wide-left">
        <div class="stacked">
          <Figure title="Phases" legend={PHASE_LEGEND} chart={() => phaseChart(chosen)} />
          <Figure
            title="Warm-up"
            hint="a line for each slice, until its CPI stops changing"
            chart={() => warmUpChart(slices)}
          />
        </div>
        <DataTable title="Slices" height="tall" columns={COLUMNS} rows={slices} />
      </div>
    </>
  );
}

export function SamplingView(props: ViewProps): VNode {
  const empty = (
    <Empty title="Nothing has been sampled in this workspace.">
      <code>plumbline run TARGET long.elf --sample</code> estimates a long program from a few
      intervals.
    </Empty>
  );
  return (
    <Documents kind="samplings" empty={empty}>
      {(all) => <Samplings {...props} all={all} />}
    </Documents>
  );
}
