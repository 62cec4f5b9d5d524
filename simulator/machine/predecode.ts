import { type Decoded, decode, sizeOf } from '../isa/decode.ts';
import { Kind, Registers, Trait } from '../isa/kinds.ts';
import { CSR } from '../isa/names.ts';
import { ON_RV32, Op } from '../isa/op.ts';
import { missingExtension } from '../isa/table/table.ts';
import { Site } from './decode-cache.ts';
import { Access } from './environment.ts';
import type { Hart } from './hart.ts';
import { Page } from './memory.ts';
import { Cause, Status } from './privileged.ts';
import { raise } from './traps.ts';

const CBO_CLEAN = 1;
const UNFETCHED = new Site();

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
function decodeFor({ isa, control }: Hart, encoding: number): Decoded | null {
  const decoded = decode(encoding, isa.xlen);
  if (!decoded || missingExtension(decoded.instruction, isa)) return null;
  const usesFloat = (decoded.rd | decoded.rs1 | decoded.rs2) >= Registers.FirstFloat;
  return usesFloat && !(control.status & Status.Fs) ? null : decoded;
}

/** What an encoding means at a PC. */
function siteOf(hart: Hart, pc: number, encoding: number): Site {
  const site = new Site();
  const decoded = decodeFor(hart, encoding);
  site.pc = site.fetchAddress = pc;
  site.size = sizeOf(encoding);
  site.nextPc = (pc + site.size) | 0;
  site.encoding = encoding;
  site.kind = decoded?.instruction.kind ?? Kind.System;
  if (!decoded) return site;
  const { instruction, immediate } = decoded;
  const { op } = instruction;
  site.op = hart.isa.xlen === 32 ? (ON_RV32.get(op) ?? op) : op;
  site.traits = traitsOf(decoded, encoding);
  site.rd = decoded.rd;
  site.rs1 = decoded.rs1;
  site.rs2 = decoded.rs2;
  site.rs3 = decoded.rs3;
  site.accessSize = instruction.accessSize ?? 0;
  if (site.kind === Kind.Branch || site.kind === Kind.Jump) site.target = (pc + immediate) | 0;
  else site.immediate = op === Op.Auipc ? (pc + immediate) | 0 : immediate;
  const result = (pc >>> 0) + (op === Op.Auipc ? immediate : site.size);
  site.resultHigh = hart.highMask ? (hart.pcHigh + Math.floor(result / 2 ** 32)) | 0 : result >> 31;
  return site;
}

/** Fetches and decodes the instruction at the PC. Null if the fetch trapped. */
export function predecode(hart: Hart): Site | null {
  const { pc, pcHigh, mmu, memory } = hart;
  // What a timing engine sees of a fetch that fails.
  hart.executed = UNFETCHED;
  if (pc & 2 && !hart.isa.extensions.has('c')) {
    raise(hart, Cause.MisalignedFetch, hart.widePc);
    return null;
  }
  let offset = mmu.locate(pc, pcHigh, Access.Fetch);
  if (offset < 0) return null;
  const first = offset;
  const { physical, pageName } = mmu;
  let encoding = memory.view.getUint16(offset, true);
  if (sizeOf(encoding) === 4) {
    const crossesPages = ((pc + 2) & Page.OffsetMask) === 0;
    offset = crossesPages ? mmu.locate((pc + 2) | 0, pcHigh, Access.Fetch) : offset + 2;
    if (offset < 0) return null;
    encoding |= memory.view.getUint16(offset, true) << 16;
  }
  const site = siteOf(hart, pc, encoding);
  site.fetchAddress = physical | 0;
  site.fetchPage = pageName;
  // Code that a wrong path has written is gone with it.
  if (!hart.journal.hasSaved(first) && !hart.journal.hasSaved(offset)) hart.code.add(site);
  return site;
}
