import { NONE } from '../sentinels.ts';
import { indexOfPc } from './direction.ts';

/** Each table sees this many bits of the path. */
const PATH_MASKS = [0x3f, 0xfff, 0xfffff, -1];
const TABLES = PATH_MASKS.length;

/** Seznec's ITTAGE: targets of indirect jumps, by ever longer histories of the path to them. */
export class Ittage {
  private readonly size: number;
  private readonly tags: Int32Array;
  private readonly targets: Int32Array;
  private readonly confidence: Uint8Array;
  private readonly entries = new Int32Array(TABLES);
  private readonly wantedTags = new Int32Array(TABLES);
  private provider = NONE;
  private path = 0;

  constructor(entries: number) {
    this.size = Math.max(1, entries / TABLES);
    this.tags = new Int32Array(TABLES * this.size);
    this.targets = new Int32Array(TABLES * this.size);
    this.confidence = new Uint8Array(TABLES * this.size);
  }

  /** The predicted target, or `fallback` where no table knows the jump. */
  predict(pc: number, fallback: number): number {
    this.provider = NONE;
    for (let table = 0; table < TABLES; table++) {
      const hash = Math.imul(
        Math.imul(this.path & PATH_MASKS[table], 0x9e3779b1) ^ indexOfPc(pc),
        0x85ebca6b,
      );
      const entry = table * this.size + ((hash >>> 16) & (this.size - 1));
      this.entries[table] = entry;
      this.wantedTags[table] = (hash & 0xffff) + 1;
      if (this.tags[entry] === this.wantedTags[table]) this.provider = table;
    }
    return this.provider === NONE ? fallback : this.targets[this.entries[this.provider]];
  }

  /** Learns the target of the jump that was predicted last. */
  train(target: number, wasRight: boolean): void {
    const { confidence } = this;
    if (this.provider !== NONE) {
      const entry = this.entries[this.provider];
      if (wasRight) confidence[entry] = Math.min(3, confidence[entry] + 1);
      else if (confidence[entry] > 0) confidence[entry]--;
      else this.targets[entry] = target;
    }
    if (wasRight) return;
    for (let table = this.provider + 1; table < TABLES; table++) {
      const entry = this.entries[table];
      if (confidence[entry] > 0) confidence[entry]--;
      else {
        this.tags[entry] = this.wantedTags[table];
        this.targets[entry] = target;
        return;
      }
    }
  }

  followBranch(isTaken: boolean): void {
    this.path = (this.path << 1) | +isTaken;
  }

  followJump(target: number): void {
    this.path = (this.path << 4) | (Math.imul(target, 0x9e3779b1) >>> 28);
  }
}
