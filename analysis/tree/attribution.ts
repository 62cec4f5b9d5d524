import { difference, onBothSides, type Side, type Sides } from '../vocabulary/sides.ts';
import { descendants, type Named } from './compiled.ts';
import type { Measured } from './measure.ts';
import { applyOperator, shapleySlopes } from './shapley.ts';
import type { Attribution, Masking, TreeNode } from './types.ts';

/** On each side, the CPI that would result if one node had another value. */
type CpiIf = (side: Side, value: number) => number;

/** Below this, a part is rounding error. */
const NEGLIGIBLE_CPI = 1e-12;

function breakEven(
  { operator, children, ...values }: Measured,
  side: Side,
  target: number,
): Masking['breakEven'] {
  if ((operator !== '*' && operator !== '/') || !values[side] || !target) return [];
  const scale = target / values[side];
  return children.map((child, index) => ({
    node: child.definition.node,
    value: operator === '/' && index > 0 ? child[side] / scale : child[side] * scale,
  }));
}

function maskingOf(node: Measured, side: Side, cpiIf: CpiIf): Masking {
  const sign = node.operator === 'max' ? -1 : 1;
  const [deciding, masked] = node.children.toSorted((a, b) => sign * (a[side] - b[side]));
  const move = masked[side] - deciding[side];
  return {
    node: masked.definition.node,
    slack: Math.abs(move),
    cpi: cpiIf(side, node[side]) - cpiIf(side, node[side] + move),
    breakEven: breakEven(deciding, side, masked[side]),
  };
}

/** Splits the gap at the root among the nodes: Shapley values at each, passed down. */
export function attribute(root: Measured, named: Map<string, Named>): TreeNode {
  const visit = (measured: Measured, slope: number, cpiIf: CpiIf): TreeNode => {
    const { definition, operator, children, needs, shown } = measured;
    const node: TreeNode = {
      node: definition.node,
      label: definition.label,
      unit: definition.unit ?? '',
      formula: definition.formula ?? null,
      counters: named.get(definition.node)?.counters ?? [],
      operator,
      reference: shown.reference,
      candidate: shown.candidate,
      cpi: slope * difference(measured),
      remainder: null,
      masked: null,
      needs,
      children: [],
    };
    if (!operator) return node;
    const valuesOn = (side: Side): number[] => children.map((child) => child[side]);
    const left: Sides<number> = onBothSides(
      measured,
      (value, side) => value - applyOperator(operator, valuesOn(side)),
    );
    if (Math.abs(left.reference) + Math.abs(left.candidate) > NEGLIGIBLE_CPI) {
      node.remainder = { ...left, cpi: slope * difference(left) };
    }
    if ((operator === 'max' || operator === 'min') && children.length > 1) {
      node.masked = onBothSides(measured, (_, side) => maskingOf(measured, side, cpiIf));
    }
    const slopes = shapleySlopes(operator, children);
    node.children = children.map((child, index) =>
      visit(child, slope * slopes[index], (side, value) =>
        cpiIf(side, left[side] + applyOperator(operator, valuesOn(side).with(index, value))),
      ),
    );
    return node;
  };
  return visit(root, 1, (_, value) => value);
}

/** The leaves' parts, and what the remainders take. A root with no children explains nothing. */
export function attributionOf(root: TreeNode): Attribution {
  const gap = descendants(root)
    .filter((node) => node !== root && !node.operator && Math.abs(node.cpi) > NEGLIGIBLE_CPI)
    .map(({ node, cpi }) => ({ node, cpi }))
    .sort((a, b) => Math.abs(b.cpi) - Math.abs(a.cpi));
  return { gap, unexplained: gap.reduce((left, part) => left - part.cpi, root.cpi) };
}
