/*
 * For cycles in hot code. `Math.max` and `Math.min` go through doubles unless V8 can prove that both
 * operands are integers, which it cannot for an argument or a result.
 */
// biome-ignore-all lint/complexity/useMathMinMax: they are slower, as said above.

export function later(a: number, b: number): number {
  return a > b ? a : b;
}

export function earlier(a: number, b: number): number {
  return a < b ? a : b;
}
