export const KiB = 1024;
export const MiB = 1024 * KiB;

/** An address or a bit pattern, such as `0x80000124`. */
export const hex = (value: number | bigint): string => `0x${value.toString(16)}`;

export const isPowerOfTwo = (value: number): boolean => Number.isInteger(Math.log2(value));

export const floorPowerOfTwo = (value: number): number => 2 ** Math.floor(Math.log2(value));

/** By a shift, so that V8 holds it as a small integer. For values up to 2^30. */
export const ceilPowerOfTwo = (value: number): number => 1 << (32 - Math.clz32(value - 1));

/** The shift that divides by a power of two: the logarithm, rounded down. */
export const floorLog2 = (value: number): number => 31 - Math.clz32(value);
