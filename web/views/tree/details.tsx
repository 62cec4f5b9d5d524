import type { VNode } from 'preact';
import { cpiText, quantity } from '../../../analysis/review/format.ts';
import { restsOn } from '../../../analysis/review/node-counters.ts';
import type { CounterRow } from '../../../analysis/review/queries.ts';
import type { TreeNode } from '../../../analysis/tree/types.ts';
import { SYMBOLS } from '../../../analysis/tree/types.ts';
import { SIDES } from '../../../analysis/vocabulary/sides.ts';
import { linkColumn, sideColumns } from '../../components/columns.tsx';
import { DataTable } from '../../components/data-table.tsx';
import { Panel } from '../../components/panel.tsx';
import { linkTo } from '../../shell/route.ts';
import { fullLabel, type Line } from './outline.ts';

function composition({ operator, children }: TreeNode): string {
  const labels = children.map(({ label }) => label);
  if (operator === 'max' || operator === 'min') return `${operator}(${labels.join(', ')})`;
  return labels.join(` ${SYMBOLS[operator ?? '+']} `);
}

function maskings({ masked, children, unit }: TreeNode): string[] {
  if (!masked) return [];
  return SIDES.map((side) => {
    const { node, slack, cpi } = masked[side];
    const label = children.find((child) => child.node === node)?.label ?? node;
    return `In the ${side}, ${label} takes over after ${quantity(slack)} ${unit}, worth ${cpiText(Math.abs(cpi))} CPI.`;
  });
}

interface NodeDetailsProps {
  line: Line;
  counters: CounterRow[];
}

export function NodeDetails({ line, counters }: NodeDetailsProps): VNode {
  const { node, ancestors, maskedOn } = line;
  const read = counters.filter(({ counter }) => restsOn(node, counter));
  const facts: [string, string | null, string?][] = [
    ['Name', line.isRemainder ? null : node.node, 'code'],
    ['Meaning', line.isRemainder ? 'What was measured above, less what its formula gives.' : null],
    ['Formula', node.formula, 'code'],
    ['Made of', composition(node)],
    ['Masking', maskings(maskedOn.length ? ancestors[ancestors.length - 1] : node).join(' ')],
    ['To go deeper', node.needs.join(', '), 'code'],
  ];
  return (
    <div class="stacked sticky">
      <Panel title={fullLabel(line)}>
        <dl class="facts">
          {facts
            .filter(([, text]) => text)
            .map(([term, text, style]) => [
              <dt key={term}>{term}</dt>,
              <dd key={`${term}:`} class={style}>
                {text}
              </dd>,
            ])}
        </dl>
        <p class="row">
          <a href={linkTo('memory')}>Parallelism and miss clusters</a>
          <a href={linkTo('program')}>Where in the program</a>
        </p>
      </Panel>
      {read.length > 0 && (
        <DataTable
          title="Its counters"
          height="short"
          columns={[
            linkColumn<CounterRow>(
              'Counter',
              (row) => row.counter,
              ({ counter }) => linkTo('counters', { counter, search: counter }),
            ),
            ...sideColumns<CounterRow>('', (row, side) => row[side]),
          ]}
          rows={read}
        />
      )}
    </div>
  );
}
