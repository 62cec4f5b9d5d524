import { type DirectionPredictor, indexOfPc } from './direction.ts';

const TABLES = 4;
const SHORTEST_HISTORY = 6;
const HISTORY_MASK = 1023;
const TAG_BITS = 11;
const AGEING_PERIOD = 1 << 17;
/** The corrector has a table without history, and one for each of these masks. */
const SHORT_CONTEXT = 0xf;
const LONG_CONTEXT = 0x3ff;
const CORRECTOR_TABLES = 3;
const CORRECTOR_THRESHOLD = 24;

/** One tagged table's view of the history, and what the last prediction looked at in it. */
class Table {
  indexFold = 0;
  tagFold = 0;
  entry = 0;
  tag = 0;
  /** Where the oldest outcome leaves each fold. */
  readonly indexExit: number;
  readonly tagExit: number;

  constructor(
    /** Its first entry. */
    readonly first: number,
    readonly historyLength: number,
    indexBits: number,
    /** The table with the next longer history. */
    readonly longer: Table | null,
  ) {
    this.indexExit = historyLength % indexBits;
    this.tagExit = historyLength % TAG_BITS;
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

  private readonly outcomes = new Uint8Array(HISTORY_MASK + 1);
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
    this.indexBits = 31 - Math.clz32(size);
    this.base = new Int8Array(size).fill(-1);
    this.counters = new Int8Array(TABLES * size);
    this.tags = new Int16Array(TABLES * size).fill(-1);
    this.useful = new Uint8Array(TABLES * size);
    this.corrector = new Int8Array(CORRECTOR_TABLES * size);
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
      const entry = table.first | ((spread ^ table.indexFold) & mask);
      const tag =
        (Math.imul(word, 5) ^ table.tagFold ^ (table.indexFold << 1)) & ((1 << TAG_BITS) - 1);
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
      (1 << indexBits) | ((((spread ^ ((recent & SHORT_CONTEXT) * 9)) << 1) | taken) & mask);
    this.longEntry =
      (2 << indexBits) | ((((spread ^ ((recent & LONG_CONTEXT) * 9)) << 1) | taken) & mask);
    const votes =
      corrector[this.biasEntry] + corrector[this.shortEntry] + corrector[this.longEntry];
    // A counter c stands for 2c + 1, and TAGE's own has eight votes.
    this.sum = 8 * (2 * provided + 1) + 2 * votes + CORRECTOR_TABLES;
    return this.sum >= 0;
  }

  train(isTaken: boolean): void {
    const { corrector, provider, sum } = this;
    const outcome = isTaken === true ? 1 : 0;
    const wasRight = ~this.provided >>> 31 === outcome;
    if (~sum >>> 31 !== outcome || Math.abs(sum) < CORRECTOR_THRESHOLD) {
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

  private shiftHistory(outcome: number): void {
    const { outcomes, indexBits } = this;
    const newest = (this.newest + 1) & HISTORY_MASK;
    this.newest = newest;
    outcomes[newest] = outcome;
    this.recent = (this.recent << 1) | outcome;
    for (let table = this.shortest; table !== null; table = table.longer) {
      const leaving = outcomes[(newest - table.historyLength) & HISTORY_MASK];
      table.indexFold = fold(table.indexFold, outcome ^ (leaving << table.indexExit), indexBits);
      table.tagFold = fold(table.tagFold, outcome ^ (leaving << table.tagExit), TAG_BITS);
    }
  }
}

/** Rotates a folded history by one bit, and flips the bits that enter and leave it. */
function fold(folded: number, flips: number, bits: number): number {
  const shifted = (folded << 1) ^ flips;
  return (shifted ^ (shifted >>> bits)) & ((1 << bits) - 1);
}

/** Moves a counter that saturates at `-limit` and `limit - 1`. */
function step(counters: Int8Array, entry: number, outcome: number, limit: number): void {
  const count = counters[entry] + 2 * outcome - 1;
  if (count < limit && count >= -limit) counters[entry] = count;
}
