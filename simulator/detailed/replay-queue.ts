import { ceilPowerOfTwo } from '../../analysis/vocabulary/bits.ts';
import { NEVER } from '../components/sentinels.ts';
import { Unit } from '../components/units.ts';
import type { Parameters } from '../parameters/schema.ts';
import type { Pipeline } from './pipeline.ts';
import { Flag, type Uop } from './uop.ts';

/** The instructions that failed in one cycle. */
class Group {
  readonly uops: Uop[] = [];
  /** Their ids, by which a flushed one is told from the next in its place. */
  readonly ids: number[] = [];
  size = 0;
  failedAt = 0;
  /** Cycles since the group before. */
  gap = 0;
}

/**
 * A scheduler that wakes users on the hope that a load hits, or that a division is as quick as a
 * multiply, issues some too early. They queue here and issue again in the same order and rhythm,
 * ahead of all else. The oldest group holds up the rest while its own miss or division lasts.
 */
export class ReplayQueue {
  private readonly groups: Group[];
  private readonly size: number;
  private readonly depth: number;
  /** After this, any producer has its result, so a longer gap need not be kept. */
  private readonly longestGap: number;
  private head = 0;
  private tail = 0;
  private flushedTo = 0;
  private lastFailedAt = 0;
  private lastReplayedAt = 0;

  constructor(
    private readonly pipe: Pipeline,
    p: Parameters,
  ) {
    this.size = p['core.replayQueueSize'];
    this.depth = p['core.replayDepth'];
    const hoped = [Unit.Load, Unit.Mul, Unit.FloatMul].map((unit) => pipe.units.latencies[unit]);
    this.longestGap = Math.max(this.depth - 1, ...hoped) + 1;
    this.groups = Array.from(
      { length: ceilPowerOfTwo(this.size + this.depth + 1) },
      () => new Group(),
    );
  }

  /** No new instruction may issue, since it could not be taken back. */
  get isFull(): boolean {
    const last = this.head + this.size - 1;
    return last < this.tail && this.hasArrived(last);
  }

  get holdsFlushed(): boolean {
    return this.head < this.flushedTo;
  }

  /** A flush cannot take instructions out of the queue. They pass through it as bubbles. */
  noteFlush(): void {
    this.flushedTo = this.tail;
    while (this.holdsFlushed && !this.hasArrived(this.flushedTo - 1)) this.flushedTo--;
  }

  add(uop: Uop): void {
    const { now } = this.pipe;
    if (this.head === this.tail || this.lastFailedAt !== now) {
      const opened = this.at(this.tail++);
      opened.size = 0;
      opened.failedAt = now;
      opened.gap = Math.min(now - this.lastFailedAt, this.longestGap);
      this.lastFailedAt = now;
    }
    const group = this.at(this.tail - 1);
    group.uops[group.size] = uop;
    group.ids[group.size++] = uop.id;
  }

  /** Takes the oldest group if it is due. It stays whole until the next call. */
  takeDue(): Group | null {
    if (this.head === this.tail) return null;
    const { pipe } = this;
    const group = this.at(this.head);
    let due = Math.max(group.failedAt + this.depth, this.lastReplayedAt + group.gap);
    for (let i = 0; i < group.size; i++) {
      const { resultAt, latency, unit, flags } = group.uops[i];
      const isAtWork = unit === Unit.Load ? (flags & Flag.HoldsMshr) !== 0 : resultAt !== NEVER;
      if (isAtWork && this.isLive(group, i)) due = Math.max(due, resultAt - latency);
    }
    if (due > pipe.now) {
      pipe.wake(due);
      return null;
    }
    this.head++;
    this.lastReplayedAt = pipe.now;
    pipe.moved();
    return group;
  }

  isLive(group: Group, index: number): boolean {
    const uop = group.uops[index];
    return uop.id === group.ids[index] && uop.position < this.pipe.dispatched;
  }

  /** Until then a group is still in the units, which have yet to find that it came too early. */
  private hasArrived(number: number): boolean {
    return this.at(number).failedAt + this.depth - 1 <= this.pipe.now;
  }

  private at(number: number): Group {
    return this.groups[number & (this.groups.length - 1)];
  }
}
