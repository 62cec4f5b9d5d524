import type { VNode } from 'preact';
import { useMemo, useState } from 'preact/hooks';
import { changeOf, changeText, cpiText, quantity } from '../../../analysis/review/format.ts';
import type { ExplainedTree } from '../../../analysis/review/queries.ts';
import { SIDES } from '../../../analysis/vocabulary/sides.ts';
import { causeColour } from '../../charts/colours.ts';
import { signedColumn } from '../../components/columns.tsx';
import { Switch } from '../../components/controls.tsx';
import { type Column, DataTable } from '../../components/data-table.tsx';
import { Swatch } from '../../components/legend.tsx';
import { Loaded } from '../../components/loaded.tsx';
import { Headline } from '../../components/panel.tsx';
import { SIDE_LABELS } from '../../components/side-pickers.tsx';
import { useQuery } from '../../data/use-query.ts';
import { go, linkWith } from '../../shell/route.ts';
import type { ViewProps } from '../props.ts';
import { NodeDetails } from './details.tsx';
import { fullLabel, type Line, largestLeaves, openAtFirst, outline } from './outline.ts';

interface NodeCellProps {
  line: Line;
  isOpen: boolean;
  onToggle: () => void;
}

function NodeCell({ line, isOpen, onToggle }: NodeCellProps): VNode {
  const { node, maskedOn } = line;
  const colour = node.unit === 'CPI' && causeColour(node.node);
  return (
    <span class="node">
      <span class="guides" style={{ width: `${Math.max(0, line.ancestors.length - 1) * 20}px` }} />
      {line.operator && <span class="operator">{line.operator}</span>}
      {colour && <Swatch colour={colour} />}
      <a href={linkWith({ node: node.node })}>{node.label}</a>
      {node.children.length > 0 && (
        <button
          type="button"
          class="quiet toggle"
          aria-expanded={isOpen}
          aria-label={`Parts of ${node.label}`}
          onClick={onToggle}
        />
      )}
      {maskedOn.length > 0 && (
        <span class="tag">masked{maskedOn.length === 1 && ` in the ${maskedOn[0]}`}</span>
      )}
    </span>
  );
}

function Answer({
  tree,
  largest,
  subject,
}: {
  tree: ExplainedTree;
  largest?: Line;
  subject: string;
}): VNode {
  const { root } = tree;
  const gap = `${subject}, CPI goes from ${cpiText(root.reference)} to ${cpiText(root.candidate)}`;
  if (!largest?.node.cpi || largest.node === root) {
    const reason = root.children.length
      ? 'No node differs.'
      : 'The runs share no counters that would split the gap.';
    return <Headline title={gap}>{reason}</Headline>;
  }
  const { reference, candidate, cpi } = largest.node;
  return (
    <Headline
      title={`The largest part of the gap is ${fullLabel(largest)}, which goes from ${quantity(reference)} to ${quantity(candidate)}`}
    >
      {gap}. This part is {cpiText(cpi, '+')}, and {cpiText(tree.unexplained, '+')} is unexplained.
    </Headline>
  );
}

function Outline({ tree, options, focus }: ViewProps & { tree: ExplainedTree }): VNode {
  const showsAll = options.nodes === 'all';
  const lines = useMemo(() => outline(tree.root, showsAll), [tree, showsAll]);
  const [largest] = largestLeaves(lines);
  const chosen =
    lines.find(({ node }) => node.node === options.node) ?? (largest.node.cpi ? largest : lines[0]);
  const [open, setOpen] = useState(() =>
    showsAll ? new Set(lines.map(({ node }) => node.node)) : openAtFirst(lines, chosen),
  );
  const toggle = (name: string): void => {
    const next = new Set(open);
    if (!next.delete(name)) next.add(name);
    setOpen(next);
  };

  const columns: Column<Line>[] = [
    {
      label: 'Node',
      value: ({ node }) => node.node,
      show: (line) => (
        <NodeCell
          line={line}
          isOpen={open.has(line.node.node)}
          onToggle={() => toggle(line.node.node)}
        />
      ),
    },
    ...SIDES.map(
      (side): Column<Line> => ({
        label: SIDE_LABELS[side],
        kind: 'number',
        value: ({ node }) => node[side],
        show: ({ node }) => (node.unit === 'CPI' ? cpiText : quantity)(node[side]),
      }),
    ),
    {
      label: 'Unit',
      value: ({ node }) => node.unit,
      show: ({ node }) => <span class="muted">{node.unit}</span>,
    },
    signedColumn('Change', ({ node }) => changeOf(node.reference, node.candidate), changeText),
    signedColumn('Part of the CPI gap', ({ node }) => node.cpi, cpiText, lines),
  ];
  return (
    <>
      <Answer
        tree={tree}
        largest={largest}
        subject={focus.benchmark ? `On ${focus.benchmark}` : 'Over all benchmarks'}
      />
      <div class="columns wide-left">
        <DataTable
          title="Elaborated tree"
          hint="a node's part is the sum of its children's"
          actions={
            <Switch
              label="Nodes to show"
              choices={{ main: 'What matters', all: 'Every node' }}
              value={showsAll ? 'all' : 'main'}
              onChange={(nodes) => go(linkWith({ nodes }))}
            />
          }
          fixedOrder
          height="full"
          columns={columns}
          rows={lines.filter(({ ancestors }) => ancestors.every(({ node }) => open.has(node)))}
          selected={chosen}
        />
        <NodeDetails line={chosen} counters={tree.counters} />
      </div>
    </>
  );
}

export function TreeView(props: ViewProps): VNode {
  return (
    <Loaded query={useQuery('tree', props.focus)} doing="Building the tree">
      {(tree) => <Outline key={props.options.nodes} {...props} tree={tree} />}
    </Loaded>
  );
}
