import { Op } from '../../isa/op.ts';
import type { Step } from '../executed.ts';
import type { Hart } from '../hart.ts';
import { productHigh } from './halves.ts';

const WORD = 0x1_0000_0000;
/** Below this, the high half leaves a value exact as a double. */
const EXACT_HIGH = 0x10_0000;

const wordsIn = (sum: number) => Math.floor(sum / WORD);

/** `mulh`, `mulhsu` and `mulhu`. Sums of a few words are exact as doubles. */
export function multiplyHigh(hart: Hart, op: Op): Step {
  const { halves } = hart;
  const { rd, rs1, rs2 } = hart.executed;
  const a = halves[2 * rs1];
  const b = halves[2 * rs2];
  const aHigh = halves[2 * rs1 + 1];
  const bHigh = halves[2 * rs2 + 1];
  // A signed product is the unsigned one less each operand whose partner is negative.
  const aSign = op === Op.Mulhu || op === Op.MulhuW ? 0 : aHigh >> 31;
  const bSign = op === Op.Mulh || op === Op.MulhW ? bHigh >> 31 : 0;
  if (op >= Op.MulhW) {
    hart.set(rd, productHigh(a, b) - (b & aSign) - (a & bSign), 0);
    return hart.retire();
  }
  const second =
    (productHigh(a, b) >>> 0) + (Math.imul(a, bHigh) >>> 0) + (Math.imul(aHigh, b) >>> 0);
  const crossed = (productHigh(a, bHigh) >>> 0) + (productHigh(aHigh, b) >>> 0);
  const third =
    wordsIn(second) +
    crossed +
    (Math.imul(aHigh, bHigh) >>> 0) -
    ((b & aSign) >>> 0) -
    ((a & bSign) >>> 0);
  hart.set(
    rd,
    third | 0,
    (wordsIn(third) + productHigh(aHigh, bHigh) - (bHigh & aSign) - (aHigh & bSign)) | 0,
  );
  return hart.retire();
}

/** The significant bits in the magnitude of a value. */
function magnitudeBits(low: number, high: number, isSigned: boolean): number {
  if (isSigned && high < 0) return magnitudeBits(-low | 0, low === 0 ? -high | 0 : ~high, false);
  return high === 0 ? 32 - Math.clz32(low) : 64 - Math.clz32(high);
}

export function divide(hart: Hart, op: Op): Step {
  const { halves, executed } = hart;
  const { rd, rs1, rs2 } = executed;
  const isWord = op >= Op.DivW;
  const variant = op - (isWord ? Op.DivW : Op.Div);
  const isSigned = variant % 2 === 0;
  const wantsRemainder = variant >= Op.Rem - Op.Div;
  const aLow = halves[2 * rs1];
  const bLow = halves[2 * rs2];
  const aHigh = isWord ? (isSigned ? aLow >> 31 : 0) : halves[2 * rs1 + 1];
  const bHigh = isWord ? (isSigned ? bLow >> 31 : 0) : halves[2 * rs2 + 1];
  executed.dividendBits = magnitudeBits(aLow, aHigh, isSigned);
  executed.divisorBits = magnitudeBits(bLow, bHigh, isSigned);
  const smallest = isSigned ? -EXACT_HIGH : 0;
  if ((bLow | bHigh) === 0) {
    if (wantsRemainder) hart.set(rd, aLow, isWord ? aLow >> 31 : aHigh);
    else hart.set(rd, -1, -1);
  } else if (Math.min(aHigh, bHigh) >= smallest && Math.max(aHigh, bHigh) < EXACT_HIGH) {
    const a = aHigh * WORD + (aLow >>> 0);
    const b = bHigh * WORD + (bLow >>> 0);
    const quotient = Math.trunc(a / b);
    const result = wantsRemainder ? a - quotient * b : quotient;
    hart.set(rd, result | 0, isWord ? result >> 31 : wordsIn(result) | 0);
  } else {
    const a = isSigned ? hart.wide[rs1] : BigInt.asUintN(64, hart.wide[rs1]);
    const b = isSigned ? hart.wide[rs2] : BigInt.asUintN(64, hart.wide[rs2]);
    if (rd !== 0) hart.wide[rd] = wantsRemainder ? a % b : a / b;
  }
  return hart.retire();
}
