import { type Decoded, decode, sizeOf } from '../isa/decode.ts';
import { Kind, Registers, Trait } from '../isa/kinds.ts';
import { CSR } from '../isa/names.ts';
import { ON_RV32, Op } from '../isa/op.ts';
import { missingExtension } from '../isa/table/table.ts';
import { Description, Slot } from './decode-cache.ts';
import { Access } from './environment.ts';
import type { Hart } from './hart.ts';
import { Page } from './memory.ts';
import { Cause, Status } from './privileged.ts';
import { raise } from './traps.ts';

const CBO_CLEAN = 1;

const isLink = (register: number) => register === 1 || register === 5;

/** `csrrs` and `csrrc` write nothing when their operand is x0 or 0. */
export const writesCsr = (op: Op, encoding: number) =>
  op === Op.Csrrw || ((encoding >> 15) & 31) !== 0;

function traitsOf({ instruction: { op }, rd, rs1 }: Decoded, encoding: number): number {
  const csr = encoding >>> 20;
  switch (op) {
    case Op.Jal:
    case Op.Jalr:
      return (isLink(rd) ? Trait.Call : 0) | (isLink(rs1) && rs1 !== rd ? Trait.Return : 0);
    case Op.FenceI:
      return Trait.FlushesInstructions;
    case Op.SfenceVma:
      return Trait.FlushesTranslations;
    case Op.Fence:
      return Trait.OrdersMemory;
    case Op.CacheBlock:
      return csr === CBO_CLEAN ? 0 : Trait.DropsLine;
    case Op.Csrrw:
    case Op.Csrrs:
    case Op.Csrrc:
      if (writesCsr(op, encoding)) return csr === CSR.satp ? Trait.FlushesTranslations : 0;
      return csr === CSR.cycle || csr === CSR.mcycle ? Trait.ReadsCycle : 0;
    default:
      return 0;
  }
}

/** Null for an instruction that this hart lacks, or has switched off. */
export function decodeFor({ isa, control }: Hart, encoding: number): Decoded | null {
  const decoded = decode(encoding, isa.xlen);
  if (!decoded || missingExtension(decoded.instruction, isa)) return null;
  const usesFloat = (decoded.rd | decoded.rs1 | decoded.rs2) >= Registers.FirstFloat;
  return usesFloat && !(control.status & Status.Fs) ? null : decoded;
}

export function operationOf({ isa }: Hart, { instruction: { op } }: Decoded): Op {
  return isa.xlen === 32 ? (ON_RV32.get(op) ?? op) : op;
}

function fill(hart: Hart, at: number, encoding: number): void {
  const { pc, pcHigh, highMask } = hart;
  const { slots } = hart.code;
  const size = sizeOf(encoding);
  const decoded = decodeFor(hart, encoding);
  slots[at + Slot.Encoding] = encoding;
  if (!decoded) {
    slots[at + Slot.Operation] = Op.Illegal;
    slots[at + Slot.Description] = Kind.System | (size << Description.Size);
    return;
  }
  const { rd, rs1, rs2, rs3, immediate, instruction } = decoded;
  const { kind, accessSize = 0 } = instruction;
  const op = operationOf(hart, decoded);
  const isRelative = kind === Kind.Branch || kind === Kind.Jump || op === Op.Auipc;
  const result = (pc >>> 0) + (op === Op.Auipc ? immediate : size);
  slots[at + Slot.Operation] = op | (rd << 8) | (rs1 << 16) | (rs2 << 24);
  slots[at + Slot.Immediate] = isRelative ? pc + immediate : immediate;
  slots[at + Slot.ResultHigh] = highMask ? pcHigh + Math.floor(result / 2 ** 32) : result >> 31;
  slots[at + Slot.Description] =
    kind |
    (size << Description.Size) |
    (accessSize << Description.AccessSize) |
    (rs3 << Description.Rs3) |
    (traitsOf(decoded, encoding) << Description.Traits);
}

/** Fetches and decodes the instruction at the PC into its slot. False if the fetch trapped. */
export function predecode(hart: Hart): boolean {
  const { pc, pcHigh, mmu, memory, executed } = hart;
  // What a timing engine sees of a fetch that fails.
  executed.pc = executed.fetchAddress = pc;
  executed.fetchPage = -1;
  executed.encoding = executed.traits = executed.rs1 = executed.rs2 = executed.rs3 = 0;
  if (pc & 2 && !hart.isa.extensions.has('c')) {
    raise(hart, Cause.MisalignedFetch, hart.widePc);
    return false;
  }
  let offset = mmu.locate(pc, pcHigh, Access.Fetch);
  if (offset < 0) return false;
  const { physical, pageName } = mmu;
  let encoding = memory.view.getUint16(offset, true);
  if (sizeOf(encoding) === 4) {
    const crossesPages = ((pc + 2) & Page.OffsetMask) === 0;
    offset = crossesPages ? mmu.locate((pc + 2) | 0, pcHigh, Access.Fetch) : offset + 2;
    if (offset < 0) return false;
    encoding |= memory.view.getUint16(offset, true) << 16;
  }
  const at = hart.code.claim(pc);
  hart.code.slots[at + Slot.FetchAddress] = physical;
  hart.code.slots[at + Slot.FetchPage] = pageName;
  fill(hart, at, encoding);
  return true;
}
