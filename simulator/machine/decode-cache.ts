import type { Image } from '../isa/image.ts';

/** The words of one decoded instruction. */
export const enum Slot {
  /** Its PC with the low bit set, so that an empty slot matches nothing. */
  Tag,
  /** A byte each, from the bottom: the operation, `rd`, `rs1` and `rs2`. */
  Operation,
  /** For a branch, `jal` or `auipc`, with the PC already added. */
  Immediate,
  Encoding,
  /** Packed as `Description` says. */
  Description,
  FetchAddress,
  FetchPage,
  /** The high half of the result of `auipc`, or of the return address of a jump. */
  ResultHigh,
  Words,
}

/** Where the fields of `Slot.Description` begin. Each is four bits wide, but for the last two. */
export const enum Description {
  Kind = 0,
  Size = 4,
  AccessSize = 8,
  Rs3 = 12,
  Traits = 18,
}

const MIN_SLOTS = 2 ** 11;
const MAX_SLOTS = 2 ** 19;

/** Decoded instructions, direct-mapped by PC, with a slot for each halfword of the program's code. */
export class DecodeCache {
  readonly slots: Int32Array;
  /** `(pc << 2) & mask` is the index of a PC's slot. */
  readonly mask: number;
  /** Counts flushes, so that translated code can tell when it is stale. */
  generation = 0;
  private readonly filled: number[] = [];

  constructor({ segments }: Image) {
    const halfwords = segments.reduce((sum, s) => sum + (s.executable ? s.bytes.length / 2 : 0), 1);
    const count = Math.min(Math.max(2 ** Math.ceil(Math.log2(halfwords)), MIN_SLOTS), MAX_SLOTS);
    this.slots = new Int32Array(count * Slot.Words);
    this.mask = (count - 1) * Slot.Words;
  }

  /** Gives a PC its slot, for the caller to fill, and returns the slot's index. */
  claim(pc: number): number {
    const at = (pc << 2) & this.mask;
    if (this.slots[at + Slot.Tag] === 0) this.filled.push(at);
    this.slots[at + Slot.Tag] = pc | 1;
    return at;
  }

  flush(): void {
    for (const at of this.filled) this.slots[at + Slot.Tag] = 0;
    this.filled.length = 0;
    this.generation++;
  }
}
