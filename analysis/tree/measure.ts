import { finite } from '../compare/statistics.ts';
import { known, onBothSides, SIDES, type Sides } from '../vocabulary/sides.ts';
import type { CompiledTree } from './compiled.ts';
import type { Lookup } from './operations.ts';
import { applyOperator } from './shapley.ts';
import type { NodeDefinition, Operator } from './types.ts';

/** A node that both sides' counters give a value. */
export interface Measured extends Sides<number> {
  definition: NodeDefinition;
  /** Null where the side's own value is 0 ÷ 0, and the one above stands in for it. */
  shown: Sides<number | null>;
  operator: Operator | null;
  children: Measured[];
  needs: string[];
}

/** A rate of no events says nothing, so it takes the other side's value and gets no blame. */
function settle({ reference, candidate }: Sides<number | null>, neutral: number): Sides<number> {
  const standIn = reference ?? candidate ?? neutral;
  return { reference: reference ?? standIn, candidate: candidate ?? standIn };
}

/** Whether the children that have values can stand for the node. A sum can spare some. */
function canOpen(
  { operator, children = [] }: NodeDefinition,
  found: Measured[],
  own: Sides<number> | null,
): boolean {
  if (found.length === 0) return false;
  if (operator === '+') return true;
  if (found.length < children.length) return false;
  if (operator === '/' && found.slice(1).some((child) => !child.reference || !child.candidate)) {
    return false;
  }
  // A value that a side measured cannot be built from a stand-in, unless it is nothing.
  return SIDES.every((side) => {
    if (!own || !Number.isFinite(own[side]) || found.every((child) => child.shown[side] !== null)) {
      return true;
    }
    return (
      own[side] ===
      applyOperator(
        operator ?? '+',
        found.map((child) => child[side]),
      )
    );
  });
}

/** The tree as deep as both sides' counters allow; null where even its root has no value. */
export function measureTree(
  { root, named }: CompiledTree,
  lookups: Sides<Lookup>,
): Measured | null {
  const missingUnder = ({ node, children = [] }: NodeDefinition): string[] =>
    named.get(node)?.counters.filter((name) => lookups.reference(name) === null) ??
    children.flatMap(missingUnder);

  const measure = (definition: NodeDefinition, neutral: number): Measured | null => {
    const { node, formula, operator = '+', children: declared = [] } = definition;
    const own = formula ? known(onBothSides(lookups, (lookup) => lookup(node))) : null;
    const childNeutral = operator === '*' || operator === '/' ? 1 : 0;
    const measured = declared.map((child) => measure(child, childNeutral));
    const found = measured.filter((child) => child !== null);
    const lacking = declared.filter((_, index) => !measured[index]);
    const needs = lacking.length > 0 ? [...new Set(lacking.flatMap(missingUnder))] : [];
    const isOpen = canOpen(definition, found, own);
    const joined = isOpen
      ? onBothSides(lookups, (_, side) =>
          applyOperator(
            operator,
            found.map((child) => child[side]),
          ),
        )
      : null;
    const raw = own ?? joined;
    if (!raw) return null;
    const shown = onBothSides(raw, finite);
    const { reference, candidate } = joined
      ? onBothSides(shown, (value, side) => value ?? joined[side])
      : settle(shown, neutral);
    const children = isOpen ? found : [];
    return {
      definition,
      reference,
      candidate,
      shown,
      operator: isOpen ? operator : null,
      children,
      needs,
    };
  };
  return measure(root, 0);
}
