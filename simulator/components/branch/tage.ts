import { floorLog2 } from '../../../analysis/vocabulary/bits.ts';
import { type DirectionPredictor, indexOfPc } from './direction.ts';

const TABLES = 4;
const SHORTEST_HISTORY = 6;
const AGEING_PERIOD = 1 << 17;

const enum History {
  Length = 1024,
  Mask = Length - 1,
}

/** Two folds of the history share a word. Above each is a bit for what a rotation carries out. */
const enum Fold {
  TagBits = 11,
  TagMask = (1 << TagBits) - 1,
  IndexShift = TagBits + 1,
  LowestBits = 1 | (1 << IndexShift),
}

/** The corrector has a table without history, and one for each of two masks. */
const enum Corrector {
  ShortContext = 0xf,
  LongContext = 0x3ff,
  Tables = 3,
  Threshold = 24,
}

/** One tagged table's view of the history, and what the last prediction looked at in it. */
class Table {
  folds = 0;
  entry = 0;
  tag = 0;
  /** The bits at which the oldest outcome leaves the folds. */
  readonly exits: number;

  constructor(
    /** Its first entry. */
    readonly first: number,
    readonly historyLength: number,
    indexBits: number,
    /** The table with the next longer history. */
    readonly longer: Table | null,
  ) {
    this.exits =
      (1 << (historyLength % Fold.TagBits)) |
      (1 << (Fold.IndexShift + (historyLength % indexBits)));
  }
}

/** Seznec's TAGE with a statistical corrector. Counters are signed: taken from 0 up. */
export class Tage implements DirectionPredictor {
  private readonly indexBits: number;
  private readonly base: Int8Array;
  /** The tagged tables, one after another. */
  private readonly counters: Int8Array;
  private readonly tags: Int16Array;
  private readonly useful: Uint8Array;
  private readonly corrector: Int8Array;
  private readonly shortest: Table | null = null;

  private readonly outcomes = new Uint8Array(History.Length);
  private newest = 0;
  private recent = 0;
  private trained = 0;

  // What the last prediction looked at.
  private baseEntry = 0;
  private biasEntry = 0;
  private shortEntry = 0;
  private longEntry = 0;
  private provider: Table | null = null;
  /** The counters that gave TAGE's prediction and its alternative. */
  private provided = 0;
  private alternative = 0;
  private sum = 0;

  constructor(entries: number, longestHistory: number) {
    const size = Math.max(4, entries / TABLES);
    this.indexBits = floorLog2(size);
    this.base = new Int8Array(size).fill(-1);
    this.counters = new Int8Array(TABLES * size);
    this.tags = new Int16Array(TABLES * size).fill(-1);
    this.useful = new Uint8Array(TABLES * size);
    this.corrector = new Int8Array(Corrector.Tables * size);
    for (let table = TABLES - 1; table >= 0; table--) {
      const growth = (longestHistory / SHORTEST_HISTORY) ** (table / (TABLES - 1));
      const length = Math.round(SHORTEST_HISTORY * growth) | 0;
      this.shortest = new Table(table << this.indexBits, length, this.indexBits, this.shortest);
    }
  }

  predict(pc: number): boolean {
    const { indexBits, corrector, tags, recent } = this;
    const mask = (1 << indexBits) - 1;
    const word = indexOfPc(pc);
    const spread = word ^ (word >>> indexBits);
    this.baseEntry = word & mask;
    let provided = this.base[word & mask];
    let alternative = provided;
    let provider: Table | null = null;
    for (let table = this.shortest; table !== null; table = table.longer) {
      const indexFold = table.folds >> Fold.IndexShift;
      const entry = table.first | ((spread ^ indexFold) & mask);
      const tag = (Math.imul(word, 5) ^ table.folds ^ (indexFold << 1)) & Fold.TagMask;
      table.entry = entry;
      table.tag = tag;
      if (tags[entry] !== tag) continue;
      alternative = provided;
      provider = table;
      provided = this.counters[entry];
    }
    this.provider = provider;
    this.provided = provided;
    this.alternative = alternative;

    const taken = ~provided >>> 31;
    this.biasEntry = ((spread << 1) | taken) & mask;
    this.shortEntry =
      (1 << indexBits) |
      ((((spread ^ ((recent & Corrector.ShortContext) * 9)) << 1) | taken) & mask);
    this.longEntry =
      (2 << indexBits) |
      ((((spread ^ ((recent & Corrector.LongContext) * 9)) << 1) | taken) & mask);
    const votes =
      corrector[this.biasEntry] + corrector[this.shortEntry] + corrector[this.longEntry];
    // A counter c stands for 2c + 1, and TAGE's own has eight votes.
    this.sum = 8 * (2 * provided + 1) + 2 * votes + Corrector.Tables;
    return this.sum >= 0;
  }

  train(isTaken: boolean): void {
    const { corrector, provider, sum } = this;
    const outcome = isTaken === true ? 1 : 0;
    const wasRight = ~this.provided >>> 31 === outcome;
    if (~sum >>> 31 !== outcome || Math.abs(sum) < Corrector.Threshold) {
      step(corrector, this.biasEntry, outcome, 32);
      step(corrector, this.shortEntry, outcome, 32);
      step(corrector, this.longEntry, outcome, 32);
    }
    if (provider === null) step(this.base, this.baseEntry, outcome, 2);
    else {
      step(this.counters, provider.entry, outcome, 4);
      if ((this.provided ^ this.alternative) < 0) this.useful[provider.entry] = wasRight ? 1 : 0;
    }
    if (!wasRight) this.allocate(provider === null ? this.shortest : provider.longer, outcome);
    if (++this.trained === AGEING_PERIOD) {
      this.trained = 0;
      this.useful.fill(0);
    }
    this.shiftHistory(outcome);
  }

  /** Takes an entry in this table or a longer one, or makes room for the next try. */
  private allocate(first: Table | null, outcome: number): void {
    for (let table = first; table !== null; table = table.longer) {
      if (this.useful[table.entry]) continue;
      this.tags[table.entry] = table.tag;
      this.counters[table.entry] = outcome - 1;
      return;
    }
    for (let table = first; table !== null; table = table.longer) this.useful[table.entry] = 0;
  }

  /** Rotates each fold by one bit, and flips the bits that enter and leave it. */
  private shiftHistory(outcome: number): void {
    const { outcomes, indexBits } = this;
    const newest = (this.newest + 1) & History.Mask;
    const entering = outcome * Fold.LowestBits;
    const kept = (((1 << indexBits) - 1) << Fold.IndexShift) | Fold.TagMask;
    this.newest = newest;
    outcomes[newest] = outcome;
    this.recent = (this.recent << 1) | outcome;
    for (let table = this.shortest; table !== null; table = table.longer) {
      const leaving = Math.imul(
        outcomes[(newest - table.historyLength) & History.Mask],
        table.exits,
      );
      const shifted = (table.folds << 1) ^ entering ^ leaving;
      const tagCarry = (shifted >> Fold.TagBits) & 1;
      const indexCarry = (shifted >> indexBits) & (1 << Fold.IndexShift);
      table.folds = (shifted ^ tagCarry ^ indexCarry) & kept;
    }
  }
}

/** Moves a counter that saturates at `-limit` and `limit - 1`. */
function step(counters: Int8Array, entry: number, outcome: number, limit: number): void {
  const count = counters[entry] + 2 * outcome - 1;
  if (count < limit && count >= -limit) counters[entry] = count;
}
