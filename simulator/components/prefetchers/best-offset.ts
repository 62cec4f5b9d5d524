import type { Prefetcher, Prefetching, PrefetchSettings } from './prefetcher.ts';

const OFFSETS = [1, 2, 3, 4, 5, 6, 8, 9, 10, 12, 15, 16, 18, 20, 24, 27, 30, 32, -1, -2, -4, -8];
const RECENT = 256;
const WINNING_SCORE = 12;
const ROUNDS = 24;
const POOR_SCORE = 4;
/** A prefetch is timely if the line that would have triggered it was seen this long ago. */
const TIMELY_CYCLES = 100;

/**
 * Michaud's best-offset prefetcher (HPCA 2016): each miss tests one offset, by asking whether the
 * line that far back was seen in time. The winner of a phase is used in the next.
 */
export class BestOffset implements Prefetcher {
  private readonly recentLines = new Int32Array(RECENT);
  private readonly recentCycles = new Int32Array(RECENT);
  private readonly scores = new Uint8Array(OFFSETS.length);
  private tests = 0;
  private best = 0;
  /** 0 turns prefetching off. */
  private offset = 0;

  constructor(
    private readonly cache: Prefetching,
    private readonly settings: PrefetchSettings,
  ) {}

  observe(address: number, _pc: number, wouldMiss: boolean, now: number): void {
    if (!wouldMiss) return;
    const { lineShift } = this.cache;
    const line = address >>> lineShift;
    this.test(line, now);
    this.recentLines[slotOf(line)] = line;
    this.recentCycles[slotOf(line)] = now;
    if (this.offset === 0) return;
    for (let i = 1; i <= this.settings.degree; i++) {
      this.cache.prefetch((line + i * this.offset) << lineShift, now);
    }
  }

  private test(line: number, now: number): void {
    const { scores } = this;
    const candidate = this.tests++ % OFFSETS.length;
    const base = line - OFFSETS[candidate];
    const at = slotOf(base);
    if (this.recentLines[at] === base && now - this.recentCycles[at] >= TIMELY_CYCLES) {
      if (++scores[candidate] >= scores[this.best]) this.best = candidate;
    }
    if (scores[this.best] < WINNING_SCORE && this.tests < ROUNDS * OFFSETS.length) return;
    this.offset = scores[this.best] > POOR_SCORE ? OFFSETS[this.best] : 0;
    scores.fill(0);
    this.tests = 0;
  }
}

const slotOf = (line: number): number => (line ^ (line >>> 8)) & (RECENT - 1);
