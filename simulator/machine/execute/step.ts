import { Kind, Trait } from '../../isa/kinds.ts';
import { Op } from '../../isa/op.ts';
import { Description, Slot } from '../decode-cache.ts';
import { Step } from '../executed.ts';
import type { Hart } from '../hart.ts';
import { predecode } from '../predecode.ts';
import { executeAtomic } from './atomic.ts';
import { manipulateBits } from './bit-manipulation.ts';
import { executeFloat } from './float.ts';
import { carry, funnelLeft, funnelRight, isLess, isLessUnsigned, productHigh } from './halves.ts';
import { divide, multiplyHigh } from './multiply-divide.ts';
import { executeSystem } from './system.ts';

function executeUncommon(
  hart: Hart,
  op: Op,
  a: number,
  aHigh: number,
  b: number,
  bHigh: number,
): Step {
  switch (hart.executed.kind) {
    case Kind.Alu:
      return manipulateBits(hart, op, a, aHigh, b, bHigh);
    case Kind.Mul:
      return multiplyHigh(hart, op);
    case Kind.Div:
      return divide(hart, op);
    case Kind.Atomic:
      return executeAtomic(hart, op);
    case Kind.CacheBlock:
      return hart.mmu.load(a, aHigh & hart.highMask, 1) < 0 ? hart.afterTrap : hart.retire();
    case Kind.System:
      return executeSystem(hart, op, null);
    default:
      return executeFloat(hart, op);
  }
}

/**
 * Executes one instruction and describes it in `hart.executed`. This is the inner loop of every
 * engine, so the common operations are all here, in one function that allocates nothing.
 */
export function step(hart: Hart): Step {
  const { pc, halves, executed, code } = hart;
  const { slots } = code;
  const at = (pc << 2) & code.mask;
  if (slots[at + Slot.Tag] !== (pc | 1) && !predecode(hart)) return hart.afterTrap;

  const operation = slots[at + Slot.Operation];
  const description = slots[at + Slot.Description];
  const immediate = slots[at + Slot.Immediate];
  const op: Op = operation & 0xff;
  const rd = (operation >> 8) & 0xff;
  const rs1 = (operation >> 16) & 0xff;
  const rs2 = operation >> 24;
  const size = (description >> Description.Size) & 15;
  const accessSize = (description >> Description.AccessSize) & 15;
  let nextPc = (pc + size) | 0;
  executed.pc = pc;
  executed.nextPc = nextPc;
  executed.target = immediate;
  executed.size = size;
  executed.encoding = slots[at + Slot.Encoding];
  executed.kind = description & 15;
  executed.traits = description >> Description.Traits;
  executed.rd = rd;
  executed.rs1 = rs1;
  executed.rs2 = rs2;
  executed.rs3 = (description >> Description.Rs3) & 63;
  executed.fetchAddress = slots[at + Slot.FetchAddress];
  executed.fetchPage = slots[at + Slot.FetchPage];
  executed.accessSize = accessSize;

  const a = halves[2 * rs1];
  const aHigh = halves[2 * rs1 + 1];
  let b = halves[2 * rs2];
  let bHigh = halves[2 * rs2 + 1];
  let low = 0;
  let high = 0;

  if (op >= Op.Lb && op <= Op.Store) {
    const address = (a + immediate) | 0;
    const addressHigh = (aHigh + (immediate >> 31) + carry(a, immediate, address)) & hart.highMask;
    if (op === Op.Store) {
      return hart.mmu.store(address, addressHigh, accessSize, b, bHigh)
        ? hart.retire()
        : faulted(hart);
    }
    // The cases below find the offset of the data in b.
    b = hart.mmu.load(address, addressHigh, accessSize);
    if (b < 0) return faulted(hart);
  } else if (op < Op.Beq || op > Op.Bgeu) {
    // A register form has no immediate, and an immediate form reads x0.
    b |= immediate;
    bHigh |= immediate >> 31;
  }

  switch (op) {
    case Op.Add:
      low = (a + b) | 0;
      high = (aHigh + bHigh + carry(a, b, low)) | 0;
      break;
    case Op.Sub:
      low = (a - b) | 0;
      high = (aHigh - bHigh - carry(low, b, a)) | 0;
      break;
    case Op.And:
      low = a & b;
      high = aHigh & bHigh;
      break;
    case Op.Or:
      low = a | b;
      high = aHigh | bHigh;
      break;
    case Op.Xor:
      low = a ^ b;
      high = aHigh ^ bHigh;
      break;
    case Op.Slt:
      low = isLess(a, aHigh, b, bHigh) ? 1 : 0;
      break;
    case Op.Sltu:
      low = isLessUnsigned(a, aHigh, b, bHigh) ? 1 : 0;
      break;
    case Op.Sll:
      low = b & 32 ? 0 : a << b;
      high = b & 32 ? a << b : funnelLeft(a, aHigh, b & 31);
      break;
    case Op.Srl:
      low = b & 32 ? (aHigh >>> b) | 0 : funnelRight(a, aHigh, b & 31);
      high = b & 32 ? 0 : (aHigh >>> b) | 0;
      break;
    case Op.Sra:
      low = b & 32 ? aHigh >> b : funnelRight(a, aHigh, b & 31);
      high = aHigh >> (b & 32 ? 31 : b);
      break;
    case Op.AddW:
      low = (a + b) | 0;
      high = low >> 31;
      break;
    case Op.SubW:
      low = (a - b) | 0;
      high = low >> 31;
      break;
    case Op.SllW:
      low = a << b;
      high = low >> 31;
      break;
    case Op.SrlW:
      low = (a >>> b) | 0;
      high = low >> 31;
      break;
    case Op.SraW:
      low = a >> b;
      high = low >> 31;
      break;
    case Op.Mul:
      low = Math.imul(a, b);
      high = (productHigh(a, b) + Math.imul(a, bHigh) + Math.imul(aHigh, b)) | 0;
      break;
    case Op.MulW:
      low = Math.imul(a, b);
      high = low >> 31;
      break;
    case Op.Auipc:
      low = immediate;
      high = slots[at + Slot.ResultHigh];
      break;
    case Op.Jal:
      low = nextPc;
      high = slots[at + Slot.ResultHigh];
      nextPc = immediate;
      if (nextPc === pc && !hart.onWrongPath) return idle(hart);
      break;
    case Op.Jalr: {
      low = nextPc;
      high = slots[at + Slot.ResultHigh];
      const target = (a + b) | 0;
      const targetHigh = (aHigh + bHigh + carry(a, b, target)) & hart.highMask;
      if (targetHigh !== hart.pcHigh) {
        if (hart.onWrongPath) return Step.Blocked;
        hart.setPcHigh(targetHigh);
      }
      nextPc = target & ~1;
      break;
    }
    case Op.Beq:
      if (a === b && aHigh === bHigh) nextPc = immediate;
      break;
    case Op.Bne:
      if (a !== b || aHigh !== bHigh) nextPc = immediate;
      break;
    case Op.Blt:
      if (isLess(a, aHigh, b, bHigh)) nextPc = immediate;
      break;
    case Op.Bge:
      if (!isLess(a, aHigh, b, bHigh)) nextPc = immediate;
      break;
    case Op.Bltu:
      if (isLessUnsigned(a, aHigh, b, bHigh)) nextPc = immediate;
      break;
    case Op.Bgeu:
      if (!isLessUnsigned(a, aHigh, b, bHigh)) nextPc = immediate;
      break;
    case Op.Lb:
      low = hart.memory.view.getInt8(b);
      high = low >> 31;
      break;
    case Op.Lbu:
      low = hart.memory.view.getUint8(b);
      break;
    case Op.Lh:
      low = hart.memory.view.getInt16(b, true);
      high = low >> 31;
      break;
    case Op.Lhu:
      low = hart.memory.view.getUint16(b, true);
      break;
    case Op.Lw:
      low = hart.memory.view.getInt32(b, true);
      high = low >> 31;
      break;
    case Op.Lwu:
      low = hart.memory.view.getInt32(b, true);
      break;
    case Op.Ld:
      low = hart.memory.view.getInt32(b, true);
      high = hart.memory.view.getInt32(b + 4, true);
      break;
    case Op.Flw:
      low = hart.memory.view.getInt32(b, true);
      high = -1;
      break;
    default:
      return executeUncommon(hart, op, a, aHigh, b, bHigh);
  }
  if (rd !== 0) {
    halves[2 * rd] = low;
    halves[2 * rd + 1] = high;
  }
  executed.nextPc = hart.pc = nextPc;
  hart.instret++;
  return Step.Done;
}

/** A jump to itself. */
function idle(hart: Hart): Step {
  hart.environment.idle();
  hart.executed.nextPc = hart.pc;
  return hart.retire();
}

/** A real core runs on past a fault down a wrong path. The access reaches no cache, and loads zero. */
function faulted(hart: Hart): Step {
  if (!hart.onWrongPath) return Step.Done;
  const { executed } = hart;
  executed.traits |= Trait.Device;
  executed.address = 0;
  executed.dataPage = -1;
  hart.set(executed.rd, 0, 0);
  return hart.retire();
}
