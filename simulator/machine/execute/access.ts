import { Trait } from '../../isa/kinds.ts';
import { Op } from '../../isa/op.ts';
import type { Site } from '../decode-cache.ts';
import { Step } from '../executed.ts';
import type { Hart } from '../hart.ts';
import { carry } from './halves.ts';

/** A real core runs on past a fault down a wrong path. The access reaches no cache, and loads zero. */
function faulted(hart: Hart): Step {
  if (!hart.onWrongPath) return Step.Done;
  const executed = hart.exceptional();
  executed.traits |= Trait.Device;
  executed.address = 0;
  executed.dataPage = -1;
  hart.set(executed.rd, 0, 0);
  return hart.retire();
}

/** A load or a store, given the halves of its base register. */
export function access(hart: Hart, site: Site, base: number, baseHigh: number): Step {
  const { op, rd, rs2, immediate, accessSize } = site;
  const { halves, mmu } = hart;
  const address = (base + immediate) | 0;
  const addressHigh =
    (baseHigh + (immediate >> 31) + carry(base, immediate, address)) & hart.highMask;
  if (op === Op.Store) {
    const isDone = mmu.store(
      address,
      addressHigh,
      accessSize,
      halves[rs2 << 1],
      halves[(rs2 << 1) | 1],
    );
    return isDone === true ? hart.retire() : faulted(hart);
  }
  const offset = mmu.load(address, addressHigh, accessSize);
  if (offset < 0) return faulted(hart);
  const { view } = hart.memory;
  let low: number;
  let high: number;
  if (accessSize >= 4) {
    low = view.getInt32(offset, true);
    if (op === Op.Ld) high = view.getInt32(offset + 4, true);
    else high = op === Op.Lw ? low >> 31 : op === Op.Flw ? -1 : 0;
  } else {
    if (accessSize === 1) low = op === Op.Lb ? view.getInt8(offset) : view.getUint8(offset);
    else low = op === Op.Lh ? view.getInt16(offset, true) : view.getUint16(offset, true);
    high = low >> 31;
  }
  if (rd !== 0) {
    halves[rd << 1] = low;
    halves[(rd << 1) | 1] = high;
  }
  hart.pc = site.nextPc;
  hart.instret++;
  return Step.Done;
}
