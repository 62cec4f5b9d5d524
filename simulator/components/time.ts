/*
 * For cycles in hot code. `Math.max` and `Math.min` go through doubles unless V8 can prove that both
 * operands are integers, which it cannot for an argument or a result.
 */

export function later(a: number, b: number): number {
  return a > b ? a : b;
}

export function earlier(a: number, b: number): number {
  return a < b ? a : b;
}
