import { Op } from '../../isa/op.ts';
import { Access } from '../environment.ts';
import type { Step } from '../executed.ts';
import { type Hart, NO_RESERVATION } from '../hart.ts';
import { Cause } from '../privileged.ts';
import { raise } from '../traps.ts';

function updated(op: Op, old: bigint, operand: bigint): bigint {
  const isBelow = BigInt.asUintN(64, old) < BigInt.asUintN(64, operand);
  switch (op) {
    case Op.AmoAdd:
      return old + operand;
    case Op.AmoXor:
      return old ^ operand;
    case Op.AmoAnd:
      return old & operand;
    case Op.AmoOr:
      return old | operand;
    case Op.AmoMin:
    case Op.AmoMax:
      return old < operand === (op === Op.AmoMin) ? old : operand;
    case Op.AmoMinu:
    case Op.AmoMaxu:
      return isBelow === (op === Op.AmoMinu) ? old : operand;
    default:
      return operand;
  }
}

/** The A extension. */
export function executeAtomic(hart: Hart, op: Op): Step {
  const { executed, halves, mmu } = hart;
  const { rd, rs1, rs2, accessSize: size } = executed;
  const low = halves[2 * rs1];
  const high = halves[2 * rs1 + 1] & hart.highMask;
  if (low & (size - 1)) {
    return raise(
      hart,
      op === Op.Lr ? Cause.MisalignedLoad : Cause.MisalignedStore,
      hart.unsigned(rs1),
    );
  }
  // An update faults as a store, even if it is the read that is not allowed.
  if (op !== Op.Lr && mmu.locate(low, high, Access.Store) < 0) return hart.afterTrap;
  const offset = mmu.load(low, high, size);
  if (offset < 0) return hart.afterTrap;
  const { view } = hart.memory;
  const old = size === 4 ? BigInt(view.getInt32(offset, true)) : view.getBigInt64(offset, true);
  const isReserved = hart.reservation === executed.address;
  if (op === Op.Lr) hart.reservation = executed.address;
  else if (op !== Op.Sc || isReserved) {
    const value = updated(op, old, BigInt.asIntN(8 * size, hart.wide[rs2]));
    mmu.store(
      low,
      high,
      size,
      Number(BigInt.asIntN(32, value)) | 0,
      Number(BigInt.asIntN(32, value >> 32n)) | 0,
    );
  }
  if (op === Op.Sc) hart.reservation = NO_RESERVATION;
  hart.setWide(rd, op === Op.Sc ? BigInt(!isReserved) : old);
  return hart.retire();
}
