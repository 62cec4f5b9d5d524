import { Op } from '../../isa/op.ts';
import type { Step } from '../executed.ts';
import type { Hart } from '../hart.ts';
import { carry, funnelLeft, funnelRight, isLess } from './halves.ts';

const trailingZeros = (word: number) => 32 - Math.clz32(~word & (word - 1));

function ones(word: number): number {
  const pairs = word - ((word >>> 1) & 0x55555555);
  const nibbles = (pairs & 0x33333333) + ((pairs >>> 2) & 0x33333333);
  return Math.imul((nibbles + (nibbles >>> 4)) & 0x0f0f0f0f, 0x01010101) >>> 24;
}

const reversedBytes = (word: number) =>
  (word << 24) | ((word & 0xff00) << 8) | ((word >>> 8) & 0xff00) | (word >>> 24);

/** Sets every byte that is not zero to all ones. */
const filledBytes = (word: number) =>
  Math.imul(((((word & 0x7f7f7f7f) + 0x7f7f7f7f) | word) >>> 7) & 0x01010101, 0xff);

function finish(hart: Hart, low: number, high: number): Step {
  hart.set(hart.executed.rd, low, high);
  return hart.retire();
}

const finishWord = (hart: Hart, word: number) => finish(hart, word, word >> 31);

/** Zba, Zbb, Zbs and Zicond, on the operands a and b. */
export function manipulateBits(
  hart: Hart,
  op: Op,
  a: number,
  aHigh: number,
  b: number,
  bHigh: number,
): Step {
  const count = b & 31;
  const inHighHalf = (b & 32 & hart.highMask) !== 0;
  const bit = inHighHalf ? 0 : 1 << count;
  const bitHigh = inHighHalf ? 1 << count : 0;
  switch (op) {
    case Op.ShiftAdd:
    case Op.ShiftAddUw: {
      const shift = (hart.executed.encoding >> 13) & 3;
      const shiftedHigh = funnelLeft(a, op === Op.ShiftAdd ? aHigh : 0, shift);
      const sum = ((a << shift) + b) | 0;
      return finish(hart, sum, (shiftedHigh + bHigh + carry(a << shift, b, sum)) | 0);
    }
    case Op.SllUw:
      return inHighHalf
        ? finish(hart, 0, a << count)
        : finish(hart, a << count, funnelLeft(a, 0, count));
    case Op.Andn:
      return finish(hart, a & ~b, aHigh & ~bHigh);
    case Op.Orn:
      return finish(hart, a | ~b, aHigh | ~bHigh);
    case Op.Xnor:
      return finish(hart, a ^ ~b, aHigh ^ ~bHigh);
    case Op.Clz:
      return finishWord(hart, aHigh === 0 ? 32 + Math.clz32(a) : Math.clz32(aHigh));
    case Op.Ctz:
      return finishWord(hart, a === 0 ? 32 + trailingZeros(aHigh) : trailingZeros(a));
    case Op.Cpop:
      return finishWord(hart, ones(a) + ones(aHigh));
    case Op.ClzW:
      return finishWord(hart, Math.clz32(a));
    case Op.CtzW:
      return finishWord(hart, trailingZeros(a));
    case Op.CpopW:
      return finishWord(hart, ones(a));
    case Op.Max:
    case Op.Min:
      return isLess(a, aHigh, b, bHigh, false) === (op === Op.Min)
        ? finish(hart, a, aHigh)
        : finish(hart, b, bHigh);
    case Op.Maxu:
    case Op.Minu:
      return isLess(a, aHigh, b, bHigh, true) === (op === Op.Minu)
        ? finish(hart, a, aHigh)
        : finish(hart, b, bHigh);
    case Op.SextB:
      return finishWord(hart, (a << 24) >> 24);
    case Op.SextH:
      return finishWord(hart, (a << 16) >> 16);
    case Op.ZextH:
      return finishWord(hart, a & 0xffff);
    case Op.Rol:
    case Op.Ror: {
      const right = op === Op.Ror ? b : -b | 0;
      const low = funnelRight(a, aHigh, right & 31);
      const high = funnelRight(aHigh, a, right & 31);
      return right & 32 ? finish(hart, high, low) : finish(hart, low, high);
    }
    case Op.RolW:
      return finishWord(hart, funnelLeft(a, a, count));
    case Op.RorW:
      return finishWord(hart, funnelRight(a, a, count));
    case Op.OrcB:
      return finish(hart, filledBytes(a), filledBytes(aHigh));
    case Op.Rev8:
      return finish(hart, reversedBytes(aHigh), reversedBytes(a));
    case Op.Rev8W:
      return finishWord(hart, reversedBytes(a));
    case Op.Bclr:
      return finish(hart, a & ~bit, aHigh & ~bitHigh);
    case Op.Bext:
      return finishWord(hart, (a & bit) | (aHigh & bitHigh) ? 1 : 0);
    case Op.Binv:
      return finish(hart, a ^ bit, aHigh ^ bitHigh);
    case Op.Bset:
      return finish(hart, a | bit, aHigh | bitHigh);
    default:
      return ((b | bHigh) === 0) === (op === Op.CzeroEqz)
        ? finishWord(hart, 0)
        : finish(hart, a, aHigh);
  }
}
