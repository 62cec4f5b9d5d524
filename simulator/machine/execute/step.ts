import { Kind } from '../../isa/kinds.ts';
import { Op } from '../../isa/op.ts';
import type { Site } from '../decode-cache.ts';
import { Step } from '../executed.ts';
import type { Hart } from '../hart.ts';
import { predecode } from '../predecode.ts';
import { access } from './access.ts';
import { executeAtomic } from './atomic.ts';
import { manipulateBits } from './bit-manipulation.ts';
import { executeFloat } from './float.ts';
import { carry, funnelLeft, funnelRight, isLess, productHigh } from './halves.ts';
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
 * engine, so the common operations are all here, in one function that allocates nothing. Every
 * result passes through a bitwise operator, or V8 would box them all.
 */
export function step(hart: Hart): Step {
  const { pc, halves, code } = hart;
  let site: Site | null = code.sites[(pc >> 1) & code.mask];
  if (site.pc !== pc) {
    site = predecode(hart);
    if (site === null) return hart.afterTrap;
  }
  hart.executed = site;
  const { op, rd, rs1, rs2, immediate } = site;
  const a = halves[rs1 << 1];
  const aHigh = halves[(rs1 << 1) | 1];
  if (op >= Op.Lb && op <= Op.Store) return access(hart, site, a, aHigh);
  // A register form has no immediate, and an immediate form reads x0.
  const b = halves[rs2 << 1] | immediate;
  const bHigh = halves[(rs2 << 1) | 1] | (immediate >> 31);
  let nextPc = (pc + site.size) | 0;
  let low = 0;
  let high = 0;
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
    case Op.Sltu:
      low = isLess(a, aHigh, b, bHigh, op === Op.Sltu) ? 1 : 0;
      break;
    case Op.Sll:
      low = b & 32 ? 0 : a << b;
      high = b & 32 ? a << b : funnelLeft(a, aHigh, b & 31) | 0;
      break;
    case Op.Srl:
      low = b & 32 ? (aHigh >>> b) | 0 : funnelRight(a, aHigh, b & 31) | 0;
      high = b & 32 ? 0 : (aHigh >>> b) | 0;
      break;
    case Op.Sra:
      low = b & 32 ? aHigh >> b : funnelRight(a, aHigh, b & 31) | 0;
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
      low = immediate | 0;
      high = site.resultHigh | 0;
      break;
    case Op.Jal:
      low = nextPc;
      high = site.resultHigh | 0;
      nextPc = site.target;
      if (nextPc === pc && !hart.onWrongPath) return idle(hart);
      break;
    case Op.Jalr: {
      low = nextPc;
      high = site.resultHigh | 0;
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
      if (a === b && aHigh === bHigh) nextPc = site.target;
      break;
    case Op.Bne:
      if (a !== b || aHigh !== bHigh) nextPc = site.target;
      break;
    case Op.Blt:
    case Op.Bge:
    case Op.Bltu:
    case Op.Bgeu: {
      const holds = isLess(a, aHigh, b, bHigh, op >= Op.Bltu);
      if (holds === (op === Op.Blt || op === Op.Bltu)) nextPc = site.target;
      break;
    }
    default:
      return executeUncommon(hart, op, a, aHigh, b, bHigh);
  }
  if (rd !== 0) {
    halves[rd << 1] = low;
    halves[(rd << 1) | 1] = high;
  }
  site.nextPc = hart.pc = nextPc;
  hart.instret++;
  return Step.Done;
}

/** A jump to itself. */
function idle(hart: Hart): Step {
  hart.environment.idle();
  hart.executed.nextPc = hart.pc;
  return hart.retire();
}
