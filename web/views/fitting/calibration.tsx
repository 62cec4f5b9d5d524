import type { VNode } from 'preact';
import { percent, quantity } from '../../../analysis/review/format.ts';
import type { Named } from '../../../analysis/review/queries.ts';
import { matcher } from '../../../analysis/review/search.ts';
import type {
  CalibratedParameter,
  Calibration,
  CalibrationStage,
} from '../../../analysis/vocabulary/calibration.ts';
import { FIT_LEGEND, fitErrors, fitProgress } from '../../charts/fit.ts';
import { numberColumn } from '../../components/columns.tsx';
import { Search } from '../../components/controls.tsx';
import { type Column, DataTable } from '../../components/data-table.tsx';
import { Documents } from '../../components/documents.tsx';
import { Figure } from '../../components/figure.tsx';
import { Empty, Headline } from '../../components/panel.tsx';
import { Picker } from '../../components/picker.tsx';
import type { ViewProps } from '../props.ts';

const WORST_SHOWN = 16;

const STAGE_COLUMNS: Column<CalibrationStage>[] = [
  { label: 'After', kind: 'prose', value: (stage) => stage.name },
  numberColumn('Training mean', (stage) => stage.training.meanAbsError, percent),
  numberColumn('Training worst', (stage) => stage.training.maxAbsError, percent),
  numberColumn('Validation mean', (stage) => stage.validation?.meanAbsError ?? null, percent),
  numberColumn('Validation worst', (stage) => stage.validation?.maxAbsError ?? null, percent),
];

const PARAMETER_COLUMNS: Column<CalibratedParameter>[] = [
  { label: 'Parameter', kind: 'name', value: (row) => row.key },
  { label: 'Value', kind: 'number', value: (row) => row.value },
  { label: 'Source', value: (row) => row.source },
];

function Answer({ target, finished, stages, progress }: Calibration): VNode {
  const last = stages.at(-1);
  const step = progress.at(-1);
  if (!finished || !last) {
    return (
      <Headline title={`The fit to ${target} has not finished`}>
        {step &&
          `Its training error is ${percent(step.meanAbsError)} after ${quantity(step.evaluations)} trials, in the stage "${step.stage}".`}
      </Headline>
    );
  }
  const set = last.validation ? 'validation' : 'training';
  const programs = last.validation ? 'programs that the fit never saw' : 'the training programs';
  return (
    <Headline
      title={`The model is ${percent(last[set]?.meanAbsError)} off ${target} on ${programs}`}
    >
      The worst is {percent(last[set]?.maxAbsError)} off. The mean began at{' '}
      {percent(stages[0][set]?.meanAbsError)}.
    </Headline>
  );
}

function ProgramErrors({
  programs,
  set,
}: Pick<Calibration, 'programs'> & { set: string }): VNode | null {
  const own = programs
    .filter((program) => program.set === set)
    .sort((a, b) => Math.abs(b.after) - Math.abs(a.after));
  if (own.length === 0) return null;
  return (
    <Figure
      title={`Error on ${set} programs`}
      hint={own.length > WORST_SHOWN ? `the worst ${WORST_SHOWN} of ${own.length}` : 'worst first'}
      legend={FIT_LEGEND}
      chart={(width) => fitErrors(own.slice(0, WORST_SHOWN), width)}
    />
  );
}

function Calibrations({ all, options }: ViewProps & { all: Named<Calibration>[] }): VNode {
  const chosen = all.find(({ name }) => name === options.fit) ?? all[0];
  const matches = matcher(options.search);
  return (
    <>
      <div class="row">
        <div class="grow">
          <Answer {...chosen} />
        </div>
        <Picker
          label="Calibration"
          option="fit"
          names={all.map(({ name }) => name)}
          chosen={chosen.name}
        />
      </div>
      <div class="columns">
        <div class="stacked">
          <ProgramErrors programs={chosen.programs} set="validation" />
          <Figure title="Progress of the fit" chart={() => fitProgress(chosen.progress)} />
          <ProgramErrors programs={chosen.programs} set="training" />
        </div>
        <div class="stacked">
          <DataTable
            title="Error after each stage"
            fixedOrder
            columns={STAGE_COLUMNS}
            rows={chosen.stages}
          />
          <DataTable
            title="Parameters"
            height="tall"
            actions={<Search label="Search parameters" value={options.search} />}
            columns={PARAMETER_COLUMNS}
            rows={chosen.parameters.filter(({ key, source }) => matches(`${key} ${source}`))}
          />
        </div>
      </div>
    </>
  );
}

export function CalibrationView(props: ViewProps): VNode {
  const empty = (
    <Empty title="Nothing has been calibrated in this workspace.">
      <code>plumbline calibrate TARGET --out model.yaml</code> fits a model to a reference.
    </Empty>
  );
  return (
    <Documents
      kind="calibrations"
      empty={empty}
      areChanging={(all) => all.some(({ finished }) => !finished)}
    >
      {(all) => <Calibrations {...props} all={all} />}
    </Documents>
  );
}
