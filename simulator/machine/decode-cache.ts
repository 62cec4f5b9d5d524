import { ceilPowerOfTwo } from '../../analysis/vocabulary/bits.ts';
import type { Image } from '../isa/image.ts';
import { Op } from '../isa/op.ts';
import { Executed } from './executed.ts';

/**
 * The decoded instruction at one PC. It is also the description that a step hands out, so a step
 * writes only what changes from one execution to the next.
 */
export class Site extends Executed {
  op = Op.Illegal;
  /** For `auipc`, with the PC already added. A branch or `jal` has its `target` instead. */
  immediate = 0;
  /** The high half of the result of `auipc`, or of the return address of a jump. */
  resultHigh = 0;
}

const MIN_SLOTS = 2 ** 10;
const MAX_SLOTS = 2 ** 19;

/** No instruction is at an odd address. */
const EMPTY = Object.assign(new Site(), { pc: 1 });

/** Decoded instructions, direct-mapped by PC, with a slot for each halfword of the program's code. */
export class DecodeCache {
  /** The slot of a PC is at `(pc >> 1) & mask`. */
  readonly sites: Site[];
  readonly mask: number;
  /** Counts flushes, so that translated code can tell when it is stale. */
  generation = 0;
  private readonly filled: number[] = [];

  constructor({ segments }: Image) {
    const halfwords = segments.reduce((sum, s) => sum + (s.executable ? s.bytes.length / 2 : 0), 1);
    const count = Math.min(Math.max(ceilPowerOfTwo(Math.ceil(halfwords)), MIN_SLOTS), MAX_SLOTS);
    this.sites = new Array(count).fill(EMPTY);
    this.mask = (count - 1) | 0;
  }

  add(site: Site): void {
    const slot = (site.pc >> 1) & this.mask;
    if (this.sites[slot] === EMPTY) this.filled.push(slot);
    this.sites[slot] = site;
  }

  flush(): void {
    for (const slot of this.filled) this.sites[slot] = EMPTY;
    this.filled.length = 0;
    this.generation++;
  }
}
