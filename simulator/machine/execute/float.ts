import { DYNAMIC_ROUNDING } from '../../isa/names.ts';
import { Op } from '../../isa/op.ts';
import type { Step } from '../executed.ts';
import { DOUBLE, Flag, Rounding, SINGLE } from '../float/format.ts';
import { convertOnHost, roundOnHost, roundUnnoticed } from '../float/host-operations.ts';
import { isDoubleFormat, isSignalling, setBits, topWordOf, valueIn } from '../float/registers.ts';
import { roundInSoftware } from '../float/soft-operations.ts';
import type { Hart } from '../hart.ts';
import { raiseIllegal } from '../traps.ts';

const SIGN = 1 << 31;

function injectSign(hart: Hart, op: Op, isDouble: boolean): void {
  const { rd, rs1, rs2 } = hart.executed;
  const own = topWordOf(hart, rs1, isDouble);
  const other = topWordOf(hart, rs2, isDouble);
  const sign = op === Op.Fsgnj ? other : op === Op.Fsgnjn ? ~other : own ^ other;
  const top = (own & ~SIGN) | (sign & SIGN);
  if (isDouble) hart.set(rd, hart.halves[2 * rs1], top);
  else hart.set(rd, top, -1);
}

/** Comparisons, minimum and maximum. */
function compare(hart: Hart, op: Op, isDouble: boolean): void {
  const { rd, rs1, rs2 } = hart.executed;
  const a = valueIn(hart, rs1, isDouble);
  const b = valueIn(hart, rs2, isDouble);
  if (Number.isNaN(a) || Number.isNaN(b)) {
    const signals =
      op === Op.Flt ||
      op === Op.Fle ||
      isSignalling(hart, rs1, isDouble) ||
      isSignalling(hart, rs2, isDouble);
    if (signals) hart.floatFlags |= Flag.Invalid;
  }
  if (op >= Op.Feq) {
    hart.set(rd, (op !== Op.Flt && a === b) || (op !== Op.Feq && a < b) ? 1 : 0, 0);
  } else if (Number.isNaN(a) && Number.isNaN(b)) {
    setBits(hart, rd, isDouble, (isDouble ? DOUBLE : SINGLE).canonicalNan);
  } else {
    // Of two zeros, the negative one is less.
    const isFirstLess = a < b || (a === b && topWordOf(hart, rs1, isDouble) < 0);
    const chosen =
      Number.isNaN(b) || (!Number.isNaN(a) && isFirstLess === (op === Op.Fmin)) ? rs1 : rs2;
    hart.set(rd, hart.halves[2 * chosen], hart.halves[2 * chosen + 1]);
  }
}

/** The bit that `fclass` sets: from negative infinity up to positive, and then the two NaNs. */
function classOf(hart: Hart, register: number, isDouble: boolean): number {
  const magnitude = Math.abs(valueIn(hart, register, isDouble));
  if (Number.isNaN(magnitude)) return isSignalling(hart, register, isDouble) ? 8 : 9;
  const smallestNormal = isDouble ? 2 ** -1022 : 2 ** -126;
  const rank =
    magnitude === 0 ? 0 : magnitude < smallestNormal ? 1 : Number.isFinite(magnitude) ? 2 : 3;
  return topWordOf(hart, register, isDouble) < 0 ? 3 - rank : 4 + rank;
}

/** F and D, but for loads and stores. */
export function executeFloat(hart: Hart, op: Op): Step {
  const { encoding, rd, rs1 } = hart.executed;
  const isDouble = isDoubleFormat(encoding);
  if (op <= Op.Fnmadd || (op >= Op.FloatToFloat && op <= Op.IntegerToFloat)) {
    const field = (encoding >> 12) & 7;
    const rounding: Rounding = field === DYNAMIC_ROUNDING ? hart.roundingMode : field;
    if (rounding > Rounding.NearestAway) return raiseIllegal(hart);
    const isUnnoticed = rounding === Rounding.NearestEven && hart.floatFlags & Flag.Inexact;
    if (isUnnoticed && op <= Op.Fsqrt && roundUnnoticed(hart, op)) return hart.retire();
    const isDone =
      op === Op.FloatToInteger ? convertOnHost(hart, rounding) : roundOnHost(hart, op, rounding);
    if (!isDone) roundInSoftware(hart, op, rounding);
  } else if (op <= Op.Fsgnjx) injectSign(hart, op, isDouble);
  else if (op <= Op.Fle) compare(hart, op, isDouble);
  else if (op === Op.Fclass) hart.set(rd, 1 << classOf(hart, rs1, isDouble), 0);
  else {
    const low = hart.halves[2 * rs1];
    hart.set(rd, low, isDouble ? hart.halves[2 * rs1 + 1] : op === Op.MoveToFloat ? -1 : low >> 31);
  }
  return hart.retire();
}
