const ENTRIES = 1024;

const entryOf = (pc: number): number => (pc >>> 1) & (ENTRIES - 1);

/**
 * Store sets (Chrysos and Emer, ISCA 1998): a load and the stores that it has wrongly passed share
 * a set. Used as a wait table, only whether the load has a set matters.
 */
export class DependencePredictor {
  private readonly sets = new Int16Array(ENTRIES);

  /** 0 for an instruction in no set. */
  setOf(pc: number): number {
    return this.sets[entryOf(pc)];
  }

  learn(loadPc: number, storePc: number): void {
    const ofLoad = this.setOf(loadPc);
    const ofStore = this.setOf(storePc);
    const set =
      ofLoad && ofStore ? Math.min(ofLoad, ofStore) : ofLoad || ofStore || entryOf(loadPc) + 1;
    this.sets[entryOf(loadPc)] = set;
    this.sets[entryOf(storePc)] = set;
  }
}
