import type { Sides } from '../vocabulary/sides.ts';
import type { Operator } from './types.ts';

/** Shapley values take time exponential in the children of any node but a sum. */
export const MAX_FACTORS = 8;

export function applyOperator(operator: Operator, values: number[]): number {
  switch (operator) {
    case '+':
      return values.reduce((total, value) => total + value);
    case '-':
      return values.reduce((total, value) => total - value);
    case '*':
      return values.reduce((total, value) => total * value);
    case '/':
      return values.reduce((total, value) => total / value);
    case 'max':
      return Math.max(...values);
    case 'min':
      return Math.min(...values);
  }
}

const factorial = (n: number): number => (n < 2 ? 1 : n * factorial(n - 1));

/** A child that barely moves is moved a little either way, so that it still has a slope. */
function span({ reference, candidate }: Sides<number>): [from: number, to: number] {
  const middle = (reference + candidate) / 2;
  const step = 1e-7 * (Math.abs(middle) || 1);
  return Math.abs(candidate - reference) > 1e-3 * step
    ? [reference, candidate]
    : [middle - step, middle + step];
}

/**
 * Each child's Shapley value divided by its own change: what the node gains as that child goes
 * from its reference to its candidate value, averaged over the orders in which the children can go.
 */
export function shapleySlopes(operator: Operator, children: Sides<number>[]): number[] {
  if (operator === '+') return children.map(() => 1);
  if (operator === '-') return children.map((_, index) => (index === 0 ? 1 : -1));
  const count = children.length;
  const values = children.map(() => 0);
  return children.map((child, index) => {
    const [from, to] = span(child);
    let gain = 0;
    for (let switched = 0; switched < 1 << count; switched++) {
      if (switched & (1 << index)) continue;
      let before = 0;
      for (let other = 0; other < count; other++) {
        const isSwitched = (switched >> other) & 1;
        values[other] = isSwitched ? children[other].candidate : children[other].reference;
        before += isSwitched;
      }
      values[index] = to;
      const after = applyOperator(operator, values);
      values[index] = from;
      const orders = factorial(before) * factorial(count - 1 - before);
      gain += orders * (after - applyOperator(operator, values));
    }
    return gain / factorial(count) / (to - from);
  });
}
