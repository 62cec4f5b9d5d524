import type { VNode } from 'preact';
import type { ParameterDifference } from '../../../analysis/compare/types.ts';
import type { Diagnosis, Finding } from '../../../analysis/diagnosis/types.ts';
import { cpiText, quantity } from '../../../analysis/review/format.ts';
import type { Compared } from '../../../analysis/review/queries.ts';
import { SIDES } from '../../../analysis/vocabulary/sides.ts';
import { componentColour } from '../../charts/colours.ts';
import { type Column, DataTable } from '../../components/data-table.tsx';
import { Swatch } from '../../components/legend.tsx';
import { Loaded } from '../../components/loaded.tsx';
import { Panel } from '../../components/panel.tsx';
import { Prose } from '../../components/prose.tsx';
import { SIDE_LABELS } from '../../components/side-pickers.tsx';
import { Signed } from '../../components/signed.tsx';
import { useQuery } from '../../data/use-query.ts';
import { linkTo } from '../../shell/route.ts';

/** The views that show a finding, at the place where it costs most. */
function evidenceLinks({ where: [place], node, aspect }: Finding): [label: string, link: string][] {
  const benchmark = place?.benchmark ?? null;
  const links: [string, string][] = [];
  if (node) links.push(['Tree', linkTo('tree', { benchmark, node })]);
  links.push(['Counters', linkTo('counters', { benchmark })]);
  if (aspect === 'parallelism') links.push(['Memory', linkTo('memory', { benchmark })]);
  if (place?.pc) links.push([`PC ${place.pc}`, linkTo('program', { benchmark, pc: place.pc })]);
  if (place && place.firstInstruction !== null) {
    const [from, to] = [place.firstInstruction, place.lastInstruction ?? place.firstInstruction];
    const label = `Instructions ${quantity(from)} to ${quantity(to)}`;
    links.push([label, linkTo('pipeline', { benchmark, from, to })]);
  }
  return links;
}

function FindingItem({ finding, isOpen }: { finding: Finding; isOpen: boolean }): VNode {
  const [place] = finding.where;
  return (
    <details class="finding" open={isOpen}>
      <summary>
        <span class="tag">
          <Swatch colour={componentColour(finding.component)} />
          {finding.component}
        </span>
        <span class="sentence">{finding.summary}</span>
        <span class="size">
          <Signed value={finding.cpi} format={cpiText} /> <span class="muted">CPI</span>
        </span>
      </summary>
      <ul class="muted">
        {finding.evidence.map((sentence) => (
          <li key={sentence}>{sentence}</li>
        ))}
        {finding.cancels && <li>In the total it cancels against {finding.cancels}.</li>}
      </ul>
      <p>
        <span class="muted">Next:</span> <Prose text={finding.next} />
      </p>
      <p class="row">
        <span class="muted">
          Confidence {finding.confidence}. Evidence{place ? ` in ${place.benchmark}` : ''}:
        </span>
        {evidenceLinks(finding).map(([label, link]) => (
          <a key={label} href={link}>
            {label}
          </a>
        ))}
      </p>
    </details>
  );
}

function FindingList({ findings, limits }: Diagnosis): VNode {
  return (
    <>
      {findings.map((finding, index) => (
        <FindingItem key={finding.summary} finding={finding} isOpen={index === 0} />
      ))}
      {findings.length === 0 && <p>Nothing stands out between the two runs.</p>}
      {limits.length > 0 && (
        <p class="muted lines limits">
          <Prose text={limits.join('\n')} />
        </p>
      )}
    </>
  );
}

const PARAMETER_COLUMNS: Column<ParameterDifference>[] = [
  { label: 'Parameter', kind: 'name', value: (row) => row.parameter },
  ...SIDES.map(
    (side): Column<ParameterDifference> => ({
      label: SIDE_LABELS[side],
      kind: 'value',
      value: (row) => row[side],
    }),
  ),
];

interface FindingsProps {
  compared: Compared;
  parameters: ParameterDifference[];
}

export function Findings({ compared, parameters }: FindingsProps): VNode {
  return (
    <div class={parameters.length > 0 ? 'columns wide-left' : undefined}>
      <Panel title="Findings" hint="most likely first, from counters and traces alone">
        <div class="findings">
          <Loaded query={useQuery('diagnosis', compared)} doing="Diagnosing">
            {(diagnosis) => <FindingList {...diagnosis} />}
          </Loaded>
        </div>
      </Panel>
      {parameters.length > 0 && (
        <DataTable
          title="Parameters that differ"
          height="brief"
          columns={PARAMETER_COLUMNS}
          rows={parameters}
        />
      )}
    </div>
  );
}
