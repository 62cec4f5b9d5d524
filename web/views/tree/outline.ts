import type { TreeNode } from '../../../analysis/tree/types.ts';
import { SYMBOLS } from '../../../analysis/tree/types.ts';
import { SIDES, type Side } from '../../../analysis/vocabulary/sides.ts';

/** A line of the tree as it is listed. */
export interface Line {
  node: TreeNode;
  /** From the root down to its parent. */
  ancestors: TreeNode[];
  /** What joins it to the line above at its depth. */
  operator: string;
  /** The sides on which a sibling decides their `max` or `min`. */
  maskedOn: Side[];
  isRemainder: boolean;
}

function remainderOf(parent: TreeNode): TreeNode[] {
  if (!parent.remainder) return [];
  const empty = { formula: null, operator: null, remainder: null, masked: null, needs: [] };
  const name = { node: `${parent.node} remainder`, label: 'remainder', unit: parent.unit };
  return [{ ...name, ...empty, ...parent.remainder, counters: [], children: [] }];
}

const isZero = (node: TreeNode): boolean => !node.reference && !node.candidate && !node.cpi;

/** The nodes in reading order, each remainder after its siblings. Terms that add nothing are optional. */
export function outline(root: TreeNode, withZeros: boolean): Line[] {
  const lines: Line[] = [];
  const visit = (line: Line): void => {
    lines.push(line);
    const { node: parent } = line;
    const ancestors = [...line.ancestors, parent];
    const keepsAll = withZeros || parent.operator !== '+' || isZero(parent);
    const children = parent.children.filter((child) => keepsAll || !isZero(child));
    for (const [index, node] of children.entries()) {
      const symbol = SYMBOLS[parent.operator ?? '+'];
      const operator = index > 0 || symbol.length > 1 ? symbol : '=';
      const maskedOn = SIDES.filter((side) => parent.masked?.[side].node === node.node);
      visit({ node, ancestors, operator, maskedOn, isRemainder: false });
    }
    for (const node of remainderOf(parent)) {
      lines.push({ node, ancestors, operator: '+', maskedOn: [], isRemainder: true });
    }
  };
  visit({ node: root, ancestors: [], operator: '', maskedOn: [], isRemainder: false });
  return lines;
}

/** The leaves by their part of the gap, largest first. */
export function largestLeaves(lines: Line[]): Line[] {
  return lines
    .filter(({ node, isRemainder }) => node.children.length === 0 && !isRemainder)
    .sort((a, b) => Math.abs(b.node.cpi) - Math.abs(a.node.cpi));
}

/** A leaf with this share of the largest one's part is worth opening the way to. */
const NOTABLE = 0.25;

/** The nodes that start open: those above the chosen one and above the few that matter most. */
export function openAtFirst(lines: Line[], chosen: Line): Set<string> {
  const leaves = largestLeaves(lines).slice(0, 3);
  const notable = leaves.filter(
    ({ node }) => Math.abs(node.cpi) > NOTABLE * Math.abs(leaves[0].node.cpi),
  );
  const above = [chosen, ...notable].flatMap((line) => line.ancestors);
  return new Set([lines[0].node, ...above].map(({ node }) => node));
}

/** A node's name, with enough of those above it to stand alone. */
export function fullLabel({ ancestors, node }: Line): string {
  const named = [...ancestors.slice(1), node].filter(
    (step) => step === node || node.node.startsWith(`${step.node}.`),
  );
  return named
    .map(({ label }) => label)
    .filter((_, index) => index < 2 || index === named.length - 1)
    .join(' › ');
}
