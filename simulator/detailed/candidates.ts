import { ceilPowerOfTwo } from '../../analysis/vocabulary/bits.ts';
import { NEVER } from '../components/sentinels.ts';
import type { Parameters } from '../parameters/schema.ts';
import type { Pipeline } from './pipeline.ts';
import type { Uop } from './uop.ts';

/** Ranks go 32 to a word of bits. */
export const enum Word {
  Shift = 5,
  Bits = 32,
  Mask = 31,
}

/**
 * The instructions in the issue queue whose producers have all issued, as a bit for each rank. The
 * lowest rank issues first: that is the position in the pipeline, or else the entry of the queue.
 */
export class Candidates {
  /** None is ready before this. */
  firstReadyAt = NEVER;
  private readonly ranksByAge: boolean;
  private readonly words: Int32Array;
  private readonly mask: number;
  /** A copy of each one's `readyAt`, by which most are passed over without a look at their records. */
  private readonly readyTimes: Int32Array;
  /** Per entry of the queue: the position of its instruction. */
  private readonly positions: Int32Array;

  constructor(
    private readonly pipe: Pipeline,
    p: Parameters,
  ) {
    this.ranksByAge = p['core.select'] === 'oldest';
    this.positions = new Int32Array(p['core.issueQueueSize']);
    const ranks = this.ranksByAge ? p['core.robSize'] : this.positions.length;
    // With a word to spare, the oldest and the youngest never share one.
    this.readyTimes = new Int32Array(ceilPowerOfTwo(ranks + Word.Bits));
    this.words = new Int32Array(this.readyTimes.length >> Word.Shift);
    this.mask = this.readyTimes.length - 1;
  }

  /** The first rank of the first word that may have a candidate. */
  get start(): number {
    return this.ranksByAge === true ? this.pipe.committed & ~Word.Mask : 0;
  }

  get end(): number {
    return this.ranksByAge === true ? this.pipe.dispatched : this.positions.length;
  }

  wordAt(rank: number): number {
    return this.words[(rank & this.mask) >> Word.Shift];
  }

  readyAt(rank: number): number {
    return this.readyTimes[rank & this.mask];
  }

  postpone(rank: number, readyAt: number): void {
    this.readyTimes[rank & this.mask] = readyAt;
  }

  at(rank: number): Uop {
    return this.pipe.at(this.ranksByAge === true ? rank : this.positions[rank]);
  }

  add(uop: Uop): void {
    const readyAt = uop.operandsAt;
    if (this.ranksByAge === false) this.positions[uop.entry] = uop.position;
    this.postpone(this.flip(uop), readyAt);
    uop.readyAt = readyAt;
    this.firstReadyAt = Math.min(this.firstReadyAt, readyAt);
  }

  remove(uop: Uop): void {
    this.flip(uop);
  }

  /** Returns its rank. */
  private flip(uop: Uop): number {
    const rank = this.ranksByAge === true ? uop.position : uop.entry;
    this.words[(rank & this.mask) >> Word.Shift] ^= 1 << rank;
    return rank;
  }
}
