import type { VNode } from 'preact';
import { describeReading, disagree } from '../../../analysis/compare/measured.ts';
import { MISSING } from '../../../analysis/review/format.ts';
import type { Named } from '../../../analysis/review/queries.ts';
import { matcher } from '../../../analysis/review/search.ts';
import type { MeasuredValue, Measurement } from '../../../analysis/vocabulary/measurement.ts';
import { known, onBothSides, SIDES, type Sides } from '../../../analysis/vocabulary/sides.ts';
import { counted } from '../../../analysis/vocabulary/wording.ts';
import { SIDE_COLOURS, SIDE_LEGEND } from '../../charts/colours.ts';
import { type DrawnCurve, probeCurves } from '../../charts/curves.ts';
import { Search } from '../../components/controls.tsx';
import { type Column, DataTable } from '../../components/data-table.tsx';
import { Documents } from '../../components/documents.tsx';
import { Figure } from '../../components/figure.tsx';
import { Empty, Headline } from '../../components/panel.tsx';
import { SIDE_LABELS, SidePickers } from '../../components/side-pickers.tsx';
import { go, linkWith } from '../../shell/route.ts';
import type { ViewProps } from '../props.ts';

type Chosen = Sides<Measurement | undefined>;

const fileName = (target: string): string => target.replace(/.*[/\\](?=.)/, '');

const valueText = (measured?: MeasuredValue): string =>
  measured ? describeReading(measured) : MISSING;

function differs(chosen: Chosen, key: string): boolean {
  const both = known(onBothSides(chosen, (side) => side?.parameters[key]));
  return both !== null && disagree(both);
}

function CurveFigure({
  name,
  chosen,
  keys,
}: {
  name: string;
  chosen: Chosen;
  keys: string[];
}): VNode {
  const drawn = SIDES.flatMap((side): DrawnCurve[] => {
    const curve = chosen[side]?.curves.find((each) => each.name === name);
    const readings = keys.flatMap((key) => {
      const { value, curve: source } = chosen[side]?.parameters[key] ?? {};
      return source?.axis && typeof value === 'number' ? { axis: source.axis, value } : [];
    });
    return curve ? [{ curve, colour: SIDE_COLOURS[side], readings }] : [];
  });
  const valuesOf = (key: string): string =>
    SIDES.filter((side) => chosen[side])
      .map((side) => valueText(chosen[side]?.parameters[key]))
      .join(' against ');
  return (
    <Figure
      title={name}
      legend={drawn.length > 1 ? SIDE_LEGEND : []}
      chart={(width) => probeCurves(drawn, width)}
    >
      <p class="readings">
        {keys.map((key) => (
          <span key={key}>
            <span class="muted">{key}</span> {valuesOf(key)}
          </span>
        ))}
      </p>
    </Figure>
  );
}

function columnsOf(chosen: Chosen): Column<string>[] {
  const present = SIDES.filter((side) => chosen[side]);
  return [
    {
      label: 'Parameter',
      value: (key) => key,
      show: (key) => (
        <span class="keyed">
          <a href={linkWith({ search: key })}>{key}</a>
          {differs(chosen, key) && <span class="tag flagged">differs</span>}
        </span>
      ),
    },
    ...present.map(
      (side): Column<string> => ({
        label: SIDE_LABELS[side],
        kind: 'number',
        value: (key) => valueText(chosen[side]?.parameters[key]),
      }),
    ),
    ...present.map(
      (side): Column<string> => ({
        label: `Evidence on the ${side}`,
        kind: 'prose',
        value: (key) => chosen[side]?.parameters[key]?.evidence,
      }),
    ),
  ];
}

function Measurements({ all, options }: ViewProps & { all: Named<Measurement>[] }): VNode {
  const names = {
    reference: options.measured ?? (all[1] ?? all[0]).name,
    candidate: options.against ?? (all[1] ? all[0].name : ''),
  };
  const chosen = onBothSides(names, (name) => all.find((each) => each.name === name));
  const present = SIDES.flatMap((side) => chosen[side] ?? []);
  const keys = [...new Set(present.flatMap((side) => Object.keys(side.parameters)))];
  const differing = keys.filter((key) => differs(chosen, key));
  const keysOn = (curve: string): string[] =>
    keys.filter((key) => present.some((side) => side.parameters[key]?.curve?.name === curve));
  const matches = matcher(options.search);
  const curves = [
    ...new Set(
      present.flatMap((side) =>
        side.curves.filter((curve) => curve.points.length > 0).map(({ name }) => name),
      ),
    ),
  ];
  const decided = keys.filter((key) => present[0]?.parameters[key]?.value != null);
  return (
    <>
      <Headline
        title={
          present.length > 1
            ? `${fileName(names.reference)} and ${fileName(names.candidate)} differ in ${differing.length} of ${counted(keys.length, 'measured parameter')}`
            : `Timing decides ${decided.length} of ${counted(keys.length, 'parameter')} of ${fileName(names.reference)}`
        }
      >
        All are read from timing alone. A dashed line marks the value read from a curve.
      </Headline>
      <div class="row">
        <SidePickers
          names={all.map(({ name }) => name)}
          chosen={names}
          onChange={({ reference, candidate }) =>
            go(linkWith({ measured: reference, against: candidate }))
          }
        />
        <Search label="Search probes" value={options.search} />
      </div>
      <DataTable
        title="Measured parameters"
        height="short"
        columns={columnsOf(chosen)}
        rows={[...new Set([...differing, ...keys])].filter((key) =>
          matches([key, ...present.map((side) => side.parameters[key]?.curve?.name)].join(' ')),
        )}
        empty="No parameter matches the search."
      />
      <div class="multiples">
        {curves
          .filter((name) => matches([name, ...keysOn(name)].join(' ')))
          .map((name) => (
            <CurveFigure key={name} name={name} chosen={chosen} keys={keysOn(name)} />
          ))}
      </div>
    </>
  );
}

export function MeasurementView(props: ViewProps): VNode {
  const empty = (
    <Empty title="Nothing has been measured in this workspace.">
      <code>plumbline measure TARGET</code> reads a core's parameters from timing alone.
    </Empty>
  );
  return (
    <Documents kind="measurements" empty={empty}>
      {(all) => <Measurements {...props} all={all} />}
    </Documents>
  );
}
