import { floorLog2 } from '../../../analysis/vocabulary/bits.ts';

/** Predicts whether conditional branches are taken. */
export interface DirectionPredictor {
  predict(pc: number, target: number): boolean;
  /** Learns the outcome of the branch that was predicted last. */
  train(isTaken: boolean): void;
}

/** A PC as a table index: words in order, and the halfwords between them far away. */
export const indexOfPc = (pc: number): number => (pc >>> 2) ^ (pc & 2 ? 0x1555_5555 : 0);

export class StaticRule implements DirectionPredictor {
  constructor(private readonly rule: 'backward' | 'never' | 'always') {}

  predict(pc: number, target: number): boolean {
    return this.rule === 'backward' ? ((target - pc) | 0) <= 0 : this.rule === 'always';
  }

  train(): void {}
}

/** Two-bit counters, indexed by the PC and some global history: gshare, or bimodal with none. */
export class Gshare implements DirectionPredictor {
  history = 0;
  /** The counter that the last prediction read, and its value, as `update` takes them. */
  ticket = 0;
  private readonly counters: Uint8Array;
  private readonly indexBits: number;
  private readonly historyMask: number;
  /** The history meets the index at its top, where the PC's bits vary least. */
  private readonly historyShift: number;

  constructor(entries: number, historyBits: number, startsTaken: boolean) {
    this.counters = new Uint8Array(entries).fill(startsTaken ? 2 : 1);
    this.indexBits = Math.max(1, floorLog2(entries));
    this.historyMask = (1 << historyBits) - 1;
    this.historyShift = Math.max(0, this.indexBits - historyBits);
  }

  predict(pc: number): boolean {
    let index = indexOfPc(pc);
    for (let rest = this.history << this.historyShift; rest !== 0; rest >>>= this.indexBits) {
      index ^= rest;
    }
    index &= this.counters.length - 1;
    this.ticket = (index << 2) | this.counters[index];
    return (this.ticket & 2) !== 0;
  }

  train(isTaken: boolean): void {
    this.update(this.ticket, isTaken);
    this.follow(isTaken);
  }

  /** Writes back the counter as it was read, moved by one step. */
  update(ticket: number, isTaken: boolean): void {
    const count = ticket & 3;
    this.counters[ticket >>> 2] = isTaken ? Math.min(3, count + 1) : Math.max(0, count - 1);
  }

  follow(isTaken: boolean): void {
    this.history = ((this.history << 1) | (isTaken ? 1 : 0)) & this.historyMask;
  }
}
