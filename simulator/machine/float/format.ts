export const enum Rounding {
  NearestEven,
  TowardZero,
  Down,
  Up,
  NearestAway,
}

export const enum Flag {
  Inexact = 1,
  Underflow = 2,
  Overflow = 4,
  DivideByZero = 8,
  Invalid = 16,
}

/** An IEEE 754 binary format, with values as unsigned bit patterns. */
export class Format {
  readonly signBit: bigint;
  readonly infinity: bigint;
  readonly quietBit: bigint;
  readonly canonicalNan: bigint;
  /** The exponent of the last bit of a subnormal number. */
  readonly minExponent: number;

  constructor(
    exponentBits: number,
    readonly fractionBits: number,
  ) {
    this.signBit = 1n << BigInt(exponentBits + fractionBits);
    this.infinity = this.signBit - (1n << BigInt(fractionBits));
    this.quietBit = 1n << BigInt(fractionBits - 1);
    this.canonicalNan = this.infinity | this.quietBit;
    this.minExponent = 2 - 2 ** (exponentBits - 1) - fractionBits;
  }
}

export const SINGLE = new Format(8, 23);
export const DOUBLE = new Format(11, 52);
