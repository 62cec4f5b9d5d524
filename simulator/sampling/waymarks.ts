import { Page } from '../machine/memory.ts';
import type { Bookmark, Player } from './player.ts';

const SHORTEST_SPACING = 16e6;
const MOST_MARKS = 128;
const MOST_BYTES = 2 ** 28;
/** Enough for the marks near one slice and near the one before. */
const MOST_NEAR = 4;

interface Mark {
  position: number;
  back: Bookmark;
}

/** Bookmarks along a program, so that going anywhere in it takes no second pass from its entry. */
export class Waymarks {
  /** Evenly spaced. Each holds a copy of the pages that were written since the one before. */
  private regular: (Mark & { written: Set<number> })[] = [];
  private near: Mark[] = [];
  private spacing = SHORTEST_SPACING;

  constructor(private readonly player: Player) {
    this.keepUp();
  }

  /** To be called often in the first pass. Marks thin out as they grow many or large. */
  keepUp(): void {
    const { player } = this;
    if (player.position < (this.regular.at(-1)?.position ?? -Infinity) + this.spacing) return;
    const written = new Set(this.regular.length > 0 ? player.machine.hart.memory.written : []);
    this.regular.push({ position: player.position, back: player.bookmark(), written });
    const pages = this.regular.reduce((sum, mark) => sum + mark.written.size, 0);
    if (this.regular.length > MOST_MARKS || pages * Page.Bytes > MOST_BYTES) this.thinOut();
  }

  seek(position: number): void {
    this.lastBy(position).back();
    this.player.advanceTo(position);
  }

  /** Sees to it that for a while no more than `slack` instructions lead up to a position. */
  prepare(position: number, slack: number): void {
    if (position - this.lastBy(position).position <= slack) return;
    this.seek(position);
    this.near = [...this.near, { position, back: this.player.bookmark() }].slice(-MOST_NEAR);
  }

  private lastBy(position: number): Mark {
    return [...this.regular, ...this.near].reduce((best, mark) =>
      mark.position <= position && mark.position > best.position ? mark : best,
    );
  }

  private thinOut(): void {
    this.spacing *= 2;
    this.regular = this.regular.flatMap((mark, index, all) => {
      if (index % 2 === 1) return [];
      return { ...mark, written: new Set([...mark.written, ...(all[index - 1]?.written ?? [])]) };
    });
  }
}
