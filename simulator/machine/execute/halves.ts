/** Arithmetic on 64-bit values that are held as two signed 32-bit halves. */

/** 1 if the low halves of a sum carried. */
export const carry = (a: number, b: number, sum: number) => ((a & b) | ((a | b) & ~sum)) >>> 31;

export const isLess = (
  aLow: number,
  aHigh: number,
  bLow: number,
  bHigh: number,
  isUnsigned: boolean,
) => {
  if (aHigh === bHigh) return aLow >>> 0 < bLow >>> 0;
  return isUnsigned ? aHigh >>> 0 < bHigh >>> 0 : aHigh < bHigh;
};

/**
 * The high half of the product of two unsigned words. The product of doubles is off by less than
 * 2^12, which rounding removes once the exact low half is taken away.
 */
export const productHigh = (a: number, b: number) =>
  (((a >>> 0) * (b >>> 0) - (Math.imul(a, b) >>> 0)) / 0x1_0000_0000 + 0.5) | 0;

/** The high half of a shift left, and the low half of a shift right, by 0 to 31 bits. */
export const funnelLeft = (low: number, high: number, count: number) =>
  (high << count) | ((low >>> 1) >>> (31 - count));
export const funnelRight = (low: number, high: number, count: number) =>
  (low >>> count) | ((high << 1) << (31 - count));
