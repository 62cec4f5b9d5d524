import { Op } from '../../isa/op.ts';
import type { Site } from '../decode-cache.ts';
import { Page, Reserved } from '../memory.ts';
import { Cached, CacheIndex } from '../mmu.ts';
import { type Frame, Local } from './frame.ts';
import { type Code, get, i32, i64, set, tee } from './wasm.ts';

export const NAN_BOX = i64.constant(-1n << 32n);

const cached = (word: Cached) => i32.load(Reserved.Translations + 4 * word, get(Local.Entry));

/** A load or store whose page is in the MMU's cache. Any other is left to the interpreter. */
export function translateAccess(
  { op, rd, rs1, rs2, immediate, accessSize }: Site,
  frame: Frame,
): Code {
  const size = accessSize as 1 | 2 | 4 | 8;
  const address = get(Local.Word);
  const tag = i32.or(i32.add(address, i32.constant(size - 1)), i32.constant(Page.OffsetMask));
  const high = i32.wrap(i64.shrU(get(Local.Wide), i64.constant(32)));
  const isOtherPage = i32.xor(cached(op === Op.Store ? Cached.StoreTag : Cached.LoadTag), tag);
  const lookUp = [
    set(Local.Word, i32.wrap(tee(Local.Wide, i64.add(frame.read(rs1), i64.constant(immediate))))),
    set(
      Local.Entry,
      i32.and(i32.shrU(address, i32.constant(CacheIndex.Shift)), i32.constant(CacheIndex.Mask)),
    ),
    frame.giveUpIf(
      frame.isRv32 ? isOtherPage : i32.or(isOtherPage, i32.xor(cached(Cached.High), high)),
    ),
  ];
  const offset = i32.add(address, cached(Cached.ToOffset));
  if (op === Op.Store) return [lookUp, i64.store[size](0, offset, frame.read(rs2))];
  const isSigned = op === Op.Lb || op === Op.Lh || op === Op.Lw;
  const value = (isSigned ? i64.load : i64.loadU)[size](0, offset);
  return [lookUp, frame.write(rd, op === Op.Flw ? i64.or(value, NAN_BOX) : value)];
}
