import type { Sides } from '../vocabulary/sides.ts';

/** `-` and `/` take their first child and subtract, or divide by, the others. */
export const OPERATORS = ['+', '-', '*', '/', 'max', 'min'] as const;
export type Operator = (typeof OPERATORS)[number];

export const SYMBOLS: Record<Operator, string> = {
  '+': '+',
  '-': '−',
  '*': '×',
  '/': '÷',
  max: 'max',
  min: 'min',
};

/** A node as it is declared, by us or in a user's file. */
export interface NodeDefinition {
  /** Unique. Other formulas can read a node's formula under this name. */
  node: string;
  label: string;
  unit?: string;
  /** What was measured. What the children then leave over is the node's remainder. */
  formula?: string;
  operator?: Operator;
  children?: NodeDefinition[];
}

/** What a user adds to the tree. */
export interface TreeExtension {
  /** Named formulas, shown for both sides. Other formulas can read them. */
  metrics: Record<string, string>;
  /** Each goes under the node that `parent` names. */
  nodes: (NodeDefinition & { parent: string })[];
}

/** The child of a `max` or `min` that does not decide it. */
export interface Masking {
  node: string;
  /** How far the deciding child can move, in its own unit, before this one takes over. */
  slack: number;
  /** The CPI that moving it so far would gain. */
  cpi: number;
  /** For each factor of the deciding child, the value at which the masked one takes over. */
  breakEven: { node: string; value: number }[];
}

/** A node with both sides' values. A value is null where it is 0 ÷ 0 on that side. */
export interface TreeNode extends Sides<number | null> {
  node: string;
  label: string;
  unit: string;
  formula: string | null;
  /** The counters that the formula rests on. */
  counters: string[];
  /** Null for a leaf. */
  operator: Operator | null;
  /** This node's part of the CPI gap: its children's parts plus its remainder's. */
  cpi: number;
  /** The measured value less that of the children, and its part of the gap. */
  remainder: (Sides<number> & { cpi: number }) | null;
  masked: Sides<Masking> | null;
  /** The counters that would open this node further. */
  needs: string[];
  children: TreeNode[];
}

export interface GapPart {
  node: string;
  cpi: number;
}

/** The leaves' parts, largest first, and `unexplained` sum to the CPI gap. */
export interface Attribution {
  gap: GapPart[];
  unexplained: number;
}
