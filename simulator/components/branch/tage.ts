import { type DirectionPredictor, indexOfPc } from './direction.ts';

const TABLES = 4;
const SHORTEST_HISTORY = 6;
const HISTORY_MASK = 1023;
const TAG_BITS = 11;
const AGEING_PERIOD = 1 << 17;
const CORRECTOR_HISTORY_MASKS = [0, 0xf, 0x3ff];
const CORRECTOR_THRESHOLD = 24;
const NONE = -1;

/** Seznec's TAGE with a statistical corrector. Counters are signed: taken from 0 up. */
export class Tage implements DirectionPredictor {
  private readonly indexBits: number;
  private readonly base: Int8Array;
  /** The tagged tables, one after another. */
  private readonly counters: Int8Array;
  private readonly tags: Int16Array;
  private readonly useful: Uint8Array;
  private readonly corrector: Int8Array;

  private readonly outcomes = new Uint8Array(HISTORY_MASK + 1);
  private newest = 0;
  private recent = 0;
  private trained = 0;
  /** Per table: its history's length, folded to an index and to a tag, and where it leaves those. */
  private readonly lengths = new Int32Array(TABLES);
  private readonly indexFolds = new Int32Array(TABLES);
  private readonly tagFolds = new Int32Array(TABLES);
  private readonly indexExits = new Int32Array(TABLES);
  private readonly tagExits = new Int32Array(TABLES);

  // What the last prediction looked at.
  private readonly entries = new Int32Array(TABLES);
  private readonly wantedTags = new Int32Array(TABLES);
  private readonly correctorEntries = new Int32Array(CORRECTOR_HISTORY_MASKS.length);
  private baseEntry = 0;
  private provider = NONE;
  private alternative = false;
  private tagePrediction = false;
  private sum = 0;

  constructor(entries: number, longestHistory: number) {
    const size = Math.max(4, entries / TABLES);
    this.indexBits = 31 - Math.clz32(size);
    this.base = new Int8Array(size).fill(-1);
    this.counters = new Int8Array(TABLES * size);
    this.tags = new Int16Array(TABLES * size).fill(-1);
    this.useful = new Uint8Array(TABLES * size);
    this.corrector = new Int8Array(CORRECTOR_HISTORY_MASKS.length * size);
    for (let table = 0; table < TABLES; table++) {
      const growth = (longestHistory / SHORTEST_HISTORY) ** (table / (TABLES - 1));
      this.lengths[table] = Math.round(SHORTEST_HISTORY * growth);
      this.indexExits[table] = this.lengths[table] % this.indexBits;
      this.tagExits[table] = this.lengths[table] % TAG_BITS;
    }
  }

  predict(pc: number): boolean {
    const { indexBits, counters } = this;
    const mask = (1 << indexBits) - 1;
    const word = indexOfPc(pc);
    const spread = word ^ (word >>> indexBits);
    this.baseEntry = word & mask;
    let prediction = this.base[this.baseEntry] >= 0;
    let strength = 2 * this.base[this.baseEntry] + 1;
    this.alternative = prediction;
    this.provider = NONE;
    for (let table = 0; table < TABLES; table++) {
      const entry = (table << indexBits) | ((spread ^ this.indexFolds[table]) & mask);
      const tag =
        ((word * 5) ^ this.tagFolds[table] ^ (this.indexFolds[table] << 1)) & ((1 << TAG_BITS) - 1);
      this.entries[table] = entry;
      this.wantedTags[table] = tag;
      if (this.tags[entry] !== tag) continue;
      this.alternative = prediction;
      this.provider = table;
      prediction = counters[entry] >= 0;
      strength = 2 * counters[entry] + 1;
    }
    this.tagePrediction = prediction;

    let sum = 8 * strength;
    for (let table = 0; table < CORRECTOR_HISTORY_MASKS.length; table++) {
      const context =
        ((spread ^ ((this.recent & CORRECTOR_HISTORY_MASKS[table]) * 9)) << 1) | +prediction;
      const entry = (table << indexBits) | (context & mask);
      this.correctorEntries[table] = entry;
      sum += 2 * this.corrector[entry] + 1;
    }
    this.sum = sum;
    return sum >= 0;
  }

  train(isTaken: boolean): void {
    if (this.sum >= 0 !== isTaken || Math.abs(this.sum) < CORRECTOR_THRESHOLD) {
      for (const entry of this.correctorEntries) step(this.corrector, entry, isTaken, 32);
    }
    if (this.provider === NONE) step(this.base, this.baseEntry, isTaken, 2);
    else {
      const entry = this.entries[this.provider];
      step(this.counters, entry, isTaken, 4);
      if (this.tagePrediction !== this.alternative)
        this.useful[entry] = +(this.tagePrediction === isTaken);
    }
    if (this.tagePrediction !== isTaken) this.allocate(isTaken);
    if (++this.trained === AGEING_PERIOD) {
      this.trained = 0;
      this.useful.fill(0);
    }
    this.shiftHistory(+isTaken);
  }

  /** Takes an entry with a longer history, or makes room for the next try. */
  private allocate(isTaken: boolean): void {
    for (let table = this.provider + 1; table < TABLES; table++) {
      const entry = this.entries[table];
      if (this.useful[entry]) continue;
      this.tags[entry] = this.wantedTags[table];
      this.counters[entry] = isTaken ? 0 : -1;
      return;
    }
    for (let table = this.provider + 1; table < TABLES; table++)
      this.useful[this.entries[table]] = 0;
  }

  private shiftHistory(outcome: number): void {
    const newest = (this.newest + 1) & HISTORY_MASK;
    this.newest = newest;
    this.outcomes[newest] = outcome;
    this.recent = (this.recent << 1) | outcome;
    for (let table = 0; table < TABLES; table++) {
      const leaving = this.outcomes[(newest - this.lengths[table]) & HISTORY_MASK];
      this.indexFolds[table] = fold(
        this.indexFolds[table],
        outcome ^ (leaving << this.indexExits[table]),
        this.indexBits,
      );
      this.tagFolds[table] = fold(
        this.tagFolds[table],
        outcome ^ (leaving << this.tagExits[table]),
        TAG_BITS,
      );
    }
  }
}

/** Rotates a folded history by one bit, and flips the bits that enter and leave it. */
function fold(folded: number, flips: number, bits: number): number {
  const shifted = (folded << 1) ^ flips;
  return (shifted ^ (shifted >>> bits)) & ((1 << bits) - 1);
}

/** Moves a counter that saturates at `-limit` and `limit - 1`. */
function step(counters: Int8Array, entry: number, up: boolean, limit: number): void {
  const count = counters[entry];
  if (up ? count < limit - 1 : count > -limit) counters[entry] = up ? count + 1 : count - 1;
}
