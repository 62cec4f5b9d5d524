import { figure } from '../../../analysis/compare/words.ts';
import { descendants } from '../../../analysis/tree/compiled.ts';
import type { TreeNode } from '../../../analysis/tree/types.ts';
import { SYMBOLS } from '../../../analysis/tree/types.ts';
import { SIDES } from '../../../analysis/vocabulary/sides.ts';
import { type Cell, formatTable } from '../table.ts';
import { wrap } from '../text.ts';
import { formatGap } from './comparison.ts';

/** A node is opened if something under it moves this share of the largest part. */
const NOTABLE_SHARE = 0.05;

const formatValue = (value: number | null): Cell => (value === null ? null : figure(value));

function largestUnder(node: TreeNode): number {
  return Math.max(
    ...descendants(node).flatMap(({ cpi, remainder }) => [
      Math.abs(cpi),
      Math.abs(remainder?.cpi ?? 0),
    ]),
  );
}

function maskingNotes({ label, masked, children }: TreeNode): string[] {
  const labelOf = (name: string): string =>
    children.flatMap(descendants).find(({ node }) => node === name)?.label ?? name;
  return SIDES.flatMap((side) => {
    if (!masked) return [];
    const { node, slack, cpi, breakEven } = masked[side];
    const deciding = children.find((child) => child.node !== node)?.label;
    const points = breakEven.map((point) => `${labelOf(point.node)} = ${figure(point.value)}`);
    const reached = points.length > 0 ? `, at ${points.join(' or ')}` : '';
    return `${label}, ${side}: ${deciding} masks ${labelOf(node)} by ${figure(slack)}; improving it gains at most ${figure(cpi)} CPI${reached}.`;
  });
}

/** The tree, opened where the gap is, or everywhere. */
export function formatTree(root: TreeNode, title: string, opensAll: boolean): string {
  const notable = opensAll ? 0 : Math.max(5e-4, NOTABLE_SHARE * largestUnder(root));
  const rows: Cell[][] = [];
  const notes: string[] = [];
  const needs = new Set<string>();
  const share = (cpi: number): string =>
    Math.abs(root.cpi) < 5e-4 ? '' : `${Math.round((100 * cpi) / root.cpi) || 0}%`;
  const add = (
    label: string,
    values: Pick<TreeNode, 'reference' | 'candidate' | 'cpi'>,
    unit: string,
  ): void => {
    rows.push([
      label,
      formatValue(values.reference),
      formatValue(values.candidate),
      unit,
      formatGap(values.cpi),
      share(values.cpi),
    ]);
  };
  const visit = (node: TreeNode, indent: string, symbol: string): void => {
    add(`${indent}${symbol}${node.label}`, node, node.unit);
    if (node !== root && largestUnder(node) < notable) return;
    for (const counter of node.needs) needs.add(counter);
    if (!node.operator) return;
    notes.push(...maskingNotes(node));
    const deeper = node === root ? '' : `${indent} `;
    for (const [index, child] of node.children.entries()) {
      const isSpared = node !== root && node.operator === '+' && largestUnder(child) < notable;
      const isFirstOperand = index === 0 && '-/'.includes(node.operator);
      if (!isSpared) visit(child, deeper, `${isFirstOperand ? ' ' : SYMBOLS[node.operator]} `);
    }
    if (node.remainder && Math.abs(node.remainder.cpi) >= notable) {
      add(`${deeper}(remainder)`, node.remainder, node.unit);
    }
  };
  visit(root, '', '');
  const wanted = [...needs].slice(0, 6).map((name) => name.replace(/^stack\./, 'slots.'));
  if (wanted.length > 0) notes.push(`To go deeper, both sides need ${wanted.join(', ')}.`);
  const table = formatTable([title, 'reference', 'candidate', 'unit', 'CPI gap', 'share'], rows);
  return [table, ...notes.map((note) => wrap(note, '  '))].join('\n');
}
