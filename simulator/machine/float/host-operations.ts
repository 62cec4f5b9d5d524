import { Op } from '../../isa/op.ts';
import type { Hart } from '../hart.ts';
import { Flag, Rounding } from './format.ts';
import { isDoubleFormat, valueIn } from './registers.ts';
import { IntegerType } from './soft-operations.ts';

/** Results in these ranges neither overflow nor underflow, and nor do their error terms. */
export const SAFE_DOUBLE = { min: 2 ** -900, max: 2 ** 900 };
export const SAFE_SINGLE = { min: 2 ** -125, max: 2 ** 127 };
/** Splits a double into two halves whose products are exact (Veltkamp). */
export const SPLITTER = 2 ** 27 + 1;

const WORD = 0x1_0000_0000;
const scratch = new Float64Array(1);
const scratchHalves = new Int32Array(scratch.buffer);

/** What rounding took from `sum = a + b` (Knuth). */
function sumError(a: number, b: number, sum: number): number {
  const bPart = sum - a;
  return a - (sum - bPart) + (b - bPart);
}

/** What rounding took from `product = a × b` (Dekker). NaN if an operand is too large to split. */
function productError(a: number, b: number, product: number): number {
  const aTop = a * SPLITTER - (a * SPLITTER - a);
  const bTop = b * SPLITTER - (b * SPLITTER - b);
  return aTop * bTop - product + aTop * (b - bTop) + (a - aTop) * bTop + (a - aTop) * (b - bTop);
}

/** `value + error` rounded to the neighbour with an odd significand, which rounds again without harm. */
function roundedToOdd(value: number, error: number): number {
  scratch[0] = value;
  if (error === 0 || scratchHalves[0] & 1) return value;
  if (error > 0 === value > 0) scratchHalves[0]++;
  else if (scratchHalves[0]-- === 0) scratchHalves[1]--;
  return scratch[0];
}

function write(hart: Hart, rd: number, isDouble: boolean, value: number): void {
  if (isDouble) hart.doubles[rd] = value;
  else {
    hart.singles[2 * rd] = value;
    hart.halves[2 * rd + 1] = -1;
  }
}

function isInSafeRange(value: number, isDouble: boolean): boolean {
  const magnitude = Math.abs(value);
  const { min, max } = isDouble ? SAFE_DOUBLE : SAFE_SINGLE;
  return magnitude > min && magnitude < max;
}

/**
 * The usual case of an operation that rounds once: it does so to nearest, and the inexact flag is up
 * already, so no error term is needed. False, with nothing changed, unless the result is ordinary.
 */
export function roundUnnoticed(hart: Hart, op: Op): boolean {
  const { encoding, rd, rs1, rs2 } = hart.executed;
  const isDouble = isDoubleFormat(encoding);
  const a = valueIn(hart, rs1, isDouble);
  const b = valueIn(hart, rs2, isDouble);
  let value: number;
  if (op <= Op.Fsub) value = op === Op.Fadd ? a + b : a - b;
  else if (op === Op.Fmul) value = a * b;
  else value = op === Op.Fdiv ? a / b : Math.sqrt(a);
  if (!isInSafeRange(value, isDouble)) return false;
  write(hart, rd, isDouble, value);
  return true;
}

/**
 * Performs an operation with a floating-point result on the host's doubles, which round to nearest.
 * An error term tells whether that was inexact. False, with nothing changed, for the rare cases:
 * NaNs, infinities, extreme magnitudes, and inexact results in another rounding mode.
 */
export function roundOnHost(hart: Hart, op: Op, rounding: Rounding): boolean {
  const { encoding, rd, rs1, rs2, rs3 } = hart.executed;
  const isDouble = isDoubleFormat(encoding);
  let a = valueIn(hart, rs1, isDouble !== (op === Op.FloatToFloat));
  let b = valueIn(hart, rs2, isDouble);
  let value = a;
  let error = 0;
  let mayBeZero = true;
  if (op <= Op.Fsub) {
    if (op === Op.Fsub) b = -b;
    value = a + b;
    error = sumError(a, b, value);
  } else if (op === Op.Fdiv || op === Op.Fsqrt) {
    if (a !== 0 && Math.abs(a) < SAFE_DOUBLE.min) return false;
    value = op === Op.Fdiv ? a / b : Math.sqrt(a);
    if (op === Op.Fsqrt) b = value;
    error = value * b - a + productError(value, b, value * b);
    mayBeZero = a === 0;
  } else if (op <= Op.Fnmadd) {
    if (op >= Op.Fnmsub) a = -a;
    value = a * b;
    if (a !== 0 && b !== 0 && Math.abs(value) < SAFE_DOUBLE.min) return false;
    if (isDouble) error = productError(a, b, value);
    if (op !== Op.Fmul) {
      // Boldo and Melquiond's fused multiply-add. The product of singles has no error to begin with.
      const c = (op === Op.Fmsub || op === Op.Fnmadd ? -1 : 1) * valueIn(hart, rs3, isDouble);
      const sum = value + c;
      const lost = sumError(value, c, sum);
      const head = isDouble ? lost : sum;
      const tail = isDouble ? error : lost;
      error = sumError(head, tail, head + tail);
      const odd = roundedToOdd(head + tail, error);
      value = odd === 0 ? sum : isDouble ? sum + odd : odd;
      if (isDouble && error === 0) error = sumError(sum, odd, value);
    }
  } else if (op === Op.IntegerToFloat) {
    const low = hart.halves[2 * rs1];
    const isUnsigned = (encoding & IntegerType.Unsigned) !== 0;
    const high =
      encoding & IntegerType.Long ? hart.halves[2 * rs1 + 1] : isUnsigned ? 0 : low >> 31;
    a = (isUnsigned ? high >>> 0 : high) * WORD;
    value = a + (low >>> 0);
    error = sumError(a, low >>> 0, value);
    if (!isDouble && error !== 0) return false;
  }

  const isSafe =
    value === 0 ? mayBeZero && rounding !== Rounding.Down : isInSafeRange(value, isDouble);
  if (!isSafe || !Number.isFinite(error)) return false;
  if (error !== 0 || (!isDouble && Math.fround(value) !== value)) {
    if (rounding !== Rounding.NearestEven) return false;
    hart.floatFlags |= Flag.Inexact;
  }
  write(hart, rd, isDouble, value);
  return true;
}

/** Converts to an integer. False, with nothing changed, unless the value is well within range. */
export function convertOnHost(hart: Hart, rounding: Rounding): boolean {
  const { encoding, rd, rs1 } = hart.executed;
  const value = valueIn(hart, rs1, isDoubleFormat(encoding));
  const limit = encoding & IntegerType.Long ? 2 ** 52 : 2 ** 31 - 1;
  if (!(value < limit && value >= (encoding & IntegerType.Unsigned ? 0 : -limit))) return false;
  const below = Math.floor(value);
  let integer = below;
  if (value !== below) {
    hart.floatFlags |= Flag.Inexact;
    const middle = below + 0.5;
    const tieGoesUp = rounding === Rounding.NearestEven ? below % 2 !== 0 : value > 0;
    if (rounding === Rounding.TowardZero) integer = Math.trunc(value);
    else if (rounding === Rounding.Up) integer++;
    else if (rounding !== Rounding.Down && (value > middle || (value === middle && tieGoesUp))) {
      integer++;
    }
  }
  hart.set(rd, integer | 0, Math.floor(integer / WORD) | 0);
  return true;
}
