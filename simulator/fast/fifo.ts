import { ceilPowerOfTwo } from '../../analysis/vocabulary/bits.ts';

/** A queue whose entries are taken and given back in program order. */
export class Fifo {
  /** When the entry is free that was taken longest ago, and is taken next. */
  freeAt = 0;
  /** Turns are counted from 0, and this gives a recent one's place in a ring. */
  readonly mask: number;
  private readonly freeTimes: Int32Array;
  private turn = 0;

  constructor(readonly size: number) {
    this.freeTimes = new Int32Array(ceilPowerOfTwo(size));
    this.mask = this.freeTimes.length - 1;
  }

  /** Takes the next entry, and holds it until a cycle. */
  holdUntil(cycle: number): void {
    const { freeTimes, mask, turn } = this;
    freeTimes[turn & mask] = cycle;
    this.turn = (turn + 1) | 0;
    this.freeAt = freeTimes[(turn + 1 - this.size) & mask];
  }

  /** When the entry of one of the last `size` turns is free. */
  freeAtOf(turn: number): number {
    return this.freeTimes[turn & this.mask];
  }

  /** Of the entries taken so far, those that are still held in a cycle. */
  heldAt(cycle: number): number {
    let least = 0;
    let most = this.size;
    while (least < most) {
      const held = (least + most + 1) >> 1;
      if (this.freeAtOf(this.turn - held) > cycle) least = held;
      else most = held - 1;
    }
    return least;
  }
}
