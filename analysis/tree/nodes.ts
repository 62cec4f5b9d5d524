import type { NodeDefinition, Operator } from './types.ts';

/* Shorthand for declaring the standard tree. */

export const CPI = 'CPI';
export const CYCLES = 'cycles';
export const SHARE = 'share';
export const PER_INSTRUCTION = 'per instruction';

export function leaf(node: string, label: string, unit: string, formula: string): NodeDefinition {
  return { node, label, unit, formula };
}

/** A node that only joins its children, with no measurement of its own. */
export function joint(node: string, label: string, unit: string): NodeDefinition {
  return { node, label, unit };
}

export function join(
  head: NodeDefinition,
  operator: Operator,
  children: NodeDefinition[],
): NodeDefinition {
  return { ...head, operator, children };
}

/** The CPI of one cause of the stack. */
export function stall(node: string, label: string, path: string): NodeDefinition {
  return leaf(node, label, CPI, `stack.${path}`);
}

/** A measured cost as the product of these factors and of the share that other work does not hide. */
export function exposedProduct(head: NodeDefinition, factors: NodeDefinition[]): NodeDefinition {
  const product = factors.map(({ node }) => node).join(' * ');
  const formula = `${head.node} / (${product})`;
  return join(head, '*', [...factors, leaf(`${head.node}.exposed`, 'exposed', SHARE, formula)]);
}
