import type { Hart } from '../hart.ts';
import { SINGLE } from './format.ts';

const CANONICAL_SINGLE_NAN = 0x7fc00000;

export const isDoubleFormat = (encoding: number) => (encoding & (1 << 25)) !== 0;

/** A single is boxed: its register's high half is all ones, or else it reads as a NaN. */
const isBoxed = (hart: Hart, register: number) => hart.halves[2 * register + 1] === -1;

export function valueIn(hart: Hart, register: number, isDouble: boolean): number {
  if (isDouble) return hart.doubles[register];
  return isBoxed(hart, register) ? hart.singles[2 * register] : Number.NaN;
}

/** The half that holds the sign and the exponent. */
export function topWordOf(hart: Hart, register: number, isDouble: boolean): number {
  if (isDouble) return hart.halves[2 * register + 1];
  return isBoxed(hart, register) ? hart.halves[2 * register] : CANONICAL_SINGLE_NAN;
}

export function isSignalling(hart: Hart, register: number, isDouble: boolean): boolean {
  const quietBit = isDouble ? 1 << 19 : 1 << 22;
  return (
    Number.isNaN(valueIn(hart, register, isDouble)) &&
    !(topWordOf(hart, register, isDouble) & quietBit)
  );
}

export function bitsIn(hart: Hart, register: number, isDouble: boolean): bigint {
  return isDouble
    ? BigInt.asUintN(64, hart.wide[register])
    : BigInt(topWordOf(hart, register, false) >>> 0);
}

export function setBits(hart: Hart, register: number, isDouble: boolean, bits: bigint): void {
  hart.wide[register] = isDouble ? bits : bits - 2n * SINGLE.signBit;
}
