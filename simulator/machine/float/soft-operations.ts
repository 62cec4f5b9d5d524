import { Op } from '../../isa/op.ts';
import type { Hart } from '../hart.ts';
import { DOUBLE, type Rounding, SINGLE } from './format.ts';
import { bitsIn, isDoubleFormat, setBits } from './registers.ts';
import { fromInteger, negated, SoftFloat, type Unpacked } from './soft-float.ts';

/** Bits of a conversion's encoding that say which integer type it has. */
export const enum IntegerType {
  Unsigned = 1 << 20,
  Long = 1 << 21,
}

const formatOf = (isDouble: boolean) => (isDouble ? DOUBLE : SINGLE);

function exactResult(hart: Hart, op: Op, soft: SoftFloat): Unpacked {
  const { encoding, rs1, rs2, rs3 } = hart.executed;
  if (op === Op.IntegerToFloat) {
    const truncate = encoding & IntegerType.Unsigned ? BigInt.asUintN : BigInt.asIntN;
    return fromInteger(truncate(encoding & IntegerType.Long ? 64 : 32, hart.wide[rs1]));
  }
  const readsDouble = isDoubleFormat(encoding) !== (op === Op.FloatToFloat);
  const read = (register: number) =>
    soft.unpack(formatOf(readsDouble), bitsIn(hart, register, readsDouble));
  const a = read(rs1);
  switch (op) {
    case Op.Fadd:
      return soft.add(a, read(rs2));
    case Op.Fsub:
      return soft.add(a, negated(read(rs2)));
    case Op.Fmul:
      return soft.multiply(a, read(rs2));
    case Op.Fdiv:
      return soft.divide(a, read(rs2));
    case Op.Fsqrt:
      return soft.squareRoot(a);
    case Op.FloatToFloat:
    case Op.FloatToInteger:
      return a;
    default: {
      const product = soft.multiply(op >= Op.Fnmsub ? negated(a) : a, read(rs2));
      return soft.add(
        product,
        op === Op.Fmsub || op === Op.Fnmadd ? negated(read(rs3)) : read(rs3),
      );
    }
  }
}

/** Performs any operation that rounds, for any operands and rounding mode. */
export function roundInSoftware(hart: Hart, op: Op, rounding: Rounding): void {
  const { encoding, rd } = hart.executed;
  const soft = new SoftFloat(rounding);
  const result = exactResult(hart, op, soft);
  if (op === Op.FloatToInteger) {
    const bits = encoding & IntegerType.Long ? 64 : 32;
    const min = encoding & IntegerType.Unsigned ? 0n : -1n << BigInt(bits - 1);
    hart.setWide(
      rd,
      BigInt.asIntN(bits, soft.toInteger(result, min, min + (1n << BigInt(bits)) - 1n)),
    );
  } else {
    const isDouble = isDoubleFormat(encoding);
    setBits(hart, rd, isDouble, soft.pack(formatOf(isDouble), result));
  }
  hart.floatFlags |= soft.flags;
}
