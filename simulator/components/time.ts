/*
 * For cycles in hot code. `Math.max` and `Math.min` go through doubles unless V8 can prove that both
 * operands are integers, which it cannot for an argument or a result.
 */

export function later(a: number, b: number): number {
  return Math.max(a | 0, b | 0);
}

export function earlier(a: number, b: number): number {
  return Math.min(a | 0, b | 0);
}
