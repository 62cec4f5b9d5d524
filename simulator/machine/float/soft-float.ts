import { Flag, type Format, Rounding } from './format.ts';

/** A number is `magnitude × 2^exponent`. An infinity has a magnitude of 1, so that it is not zero. */
export interface Unpacked {
  kind: 'finite' | 'infinite' | 'nan';
  negative: boolean;
  magnitude: bigint;
  exponent: number;
}

const NAN: Unpacked = { kind: 'nan', negative: false, magnitude: 1n, exponent: 0 };
/** Bits by which a dividend or radicand is widened: more than two whole significands, and even. */
const WIDENING = 224;

const infinite = (negative: boolean): Unpacked => ({ ...NAN, kind: 'infinite', negative });
const finite = (negative: boolean, magnitude: bigint, exponent: number): Unpacked => ({
  kind: 'finite',
  negative,
  magnitude,
  exponent,
});
const isZero = ({ magnitude }: Unpacked) => magnitude === 0n;

export const fromInteger = (value: bigint) => finite(value < 0, value < 0 ? -value : value, 0);
export const negated = (value: Unpacked): Unpacked => ({ ...value, negative: !value.negative });

function bitLength(value: bigint): number {
  const digits = value.toString(16);
  return 4 * digits.length + 28 - Math.clz32(Number.parseInt(digits[0], 16));
}

function integerRoot(value: bigint): bigint {
  let root = 1n << BigInt((bitLength(value) >> 1) + 1);
  for (let next = (root + value / root) >> 1n; next < root; next = (root + value / root) >> 1n) {
    root = next;
  }
  return root;
}

/**
 * IEEE 754 arithmetic on integers of any size. Each operation is exact (a quotient or root ends in
 * a sticky bit), and `pack` rounds once. It is slow, and serves where the host's floats cannot.
 */
export class SoftFloat {
  flags = 0;

  constructor(private readonly rounding: Rounding) {}

  /** Reading a signalling NaN is invalid. */
  unpack(format: Format, bits: bigint): Unpacked {
    const negative = bits >= format.signBit;
    const unsigned = bits & (format.signBit - 1n);
    if (unsigned === format.infinity) return infinite(negative);
    if (unsigned > format.infinity) return unsigned & format.quietBit ? NAN : this.invalid();
    const fractionBits = BigInt(format.fractionBits);
    const scale = Math.max(Number(unsigned >> fractionBits) - 1, 0);
    return finite(negative, unsigned - (BigInt(scale) << fractionBits), format.minExponent + scale);
  }

  add(a: Unpacked, b: Unpacked): Unpacked {
    if (a.kind === 'nan' || b.kind === 'nan') return NAN;
    if (a.kind === 'infinite') {
      return b.kind === 'infinite' && a.negative !== b.negative ? this.invalid() : a;
    }
    if (b.kind === 'infinite') return b;
    const exponent = Math.min(a.exponent, b.exponent);
    const scaled = (value: Unpacked) =>
      (value.negative ? -value.magnitude : value.magnitude) << BigInt(value.exponent - exponent);
    const sum = scaled(a) + scaled(b);
    if (sum !== 0n) return { ...fromInteger(sum), exponent };
    return finite(a.negative === b.negative ? a.negative : this.rounding === Rounding.Down, 0n, 0);
  }

  multiply(a: Unpacked, b: Unpacked): Unpacked {
    if (a.kind === 'nan' || b.kind === 'nan') return NAN;
    const negative = a.negative !== b.negative;
    if (a.kind === 'infinite' || b.kind === 'infinite') {
      return isZero(a) || isZero(b) ? this.invalid() : infinite(negative);
    }
    return finite(negative, a.magnitude * b.magnitude, a.exponent + b.exponent);
  }

  divide(a: Unpacked, b: Unpacked): Unpacked {
    if (a.kind === 'nan' || b.kind === 'nan') return NAN;
    const negative = a.negative !== b.negative;
    if (a.kind === 'infinite') return b.kind === 'infinite' ? this.invalid() : infinite(negative);
    if (b.kind === 'infinite') return finite(negative, 0n, 0);
    if (isZero(b)) {
      if (isZero(a)) return this.invalid();
      this.flags |= Flag.DivideByZero;
      return infinite(negative);
    }
    const dividend = a.magnitude << BigInt(WIDENING);
    const sticky = dividend % b.magnitude === 0n ? 0n : 1n;
    return finite(negative, (dividend / b.magnitude) | sticky, a.exponent - b.exponent - WIDENING);
  }

  squareRoot(a: Unpacked): Unpacked {
    if (a.kind === 'nan' || isZero(a)) return a;
    if (a.negative) return this.invalid();
    if (a.kind === 'infinite') return a;
    const widening = WIDENING + (a.exponent & 1);
    const radicand = a.magnitude << BigInt(widening);
    const root = integerRoot(radicand);
    return finite(false, root | (root * root === radicand ? 0n : 1n), (a.exponent - widening) / 2);
  }

  pack(format: Format, value: Unpacked): bigint {
    if (value.kind === 'nan') return format.canonicalNan;
    const sign = value.negative ? format.signBit : 0n;
    if (value.kind === 'infinite') return sign | format.infinity;
    if (isZero(value)) return sign;
    const { fractionBits, minExponent } = format;
    const unbounded = value.exponent + bitLength(value.magnitude) - fractionBits - 1;
    const exponent = Math.max(unbounded, minExponent);
    const [significand, isExact] = this.roundTo(value, exponent);
    // A significand that rounds up to the next power of two carries into the exponent field.
    const bits = (BigInt(exponent - minExponent) << BigInt(fractionBits)) + significand;
    if (bits >= format.infinity) {
      this.flags |= Flag.Overflow | Flag.Inexact;
      return (
        sign | (this.roundsUp(value.negative, true, 1) ? format.infinity : format.infinity - 1n)
      );
    }
    if (isExact) return sign | bits;
    // RISC-V judges tininess after rounding, as if the exponent had no lower bound.
    const carried = bitLength(this.roundTo(value, unbounded)[0]) - fractionBits - 1;
    this.flags |= unbounded + carried < minExponent ? Flag.Underflow | Flag.Inexact : Flag.Inexact;
    return sign | bits;
  }

  /** The nearest integer from `min` to `max`. */
  toInteger(value: Unpacked, min: bigint, max: bigint): bigint {
    const [magnitude, isExact] = this.roundTo(value, 0);
    const integer = value.negative ? -magnitude : magnitude;
    if (value.kind !== 'finite' || integer < min || integer > max) {
      this.flags |= Flag.Invalid;
      return value.negative && value.kind !== 'nan' ? min : max;
    }
    if (!isExact) this.flags |= Flag.Inexact;
    return integer;
  }

  /** The magnitude as a multiple of 2^exponent, and whether it was one. */
  private roundTo(value: Unpacked, exponent: number): [bigint, boolean] {
    const shift = BigInt(exponent - value.exponent);
    const kept = value.magnitude >> shift;
    if (shift <= 0 || kept << shift === value.magnitude) return [kept, true];
    const beyondHalf = Math.sign(Number(value.magnitude - (kept << shift) - (1n << (shift - 1n))));
    return [
      this.roundsUp(value.negative, (kept & 1n) === 1n, beyondHalf) ? kept + 1n : kept,
      false,
    ];
  }

  /** Whether an inexact magnitude grows. `beyondHalf` compares what is cut off with half a unit. */
  private roundsUp(negative: boolean, isOdd: boolean, beyondHalf: number): boolean {
    if (this.rounding === Rounding.NearestEven) {
      return beyondHalf > 0 || (beyondHalf === 0 && isOdd);
    }
    if (this.rounding === Rounding.NearestAway) return beyondHalf >= 0;
    return this.rounding === (negative ? Rounding.Down : Rounding.Up);
  }

  private invalid(): Unpacked {
    this.flags |= Flag.Invalid;
    return NAN;
  }
}
