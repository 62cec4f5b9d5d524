import { Random } from '../../../analysis/vocabulary/random.ts';
import type { Parameters } from '../../parameters/schema.ts';
import { counter } from '../../recording/counts.ts';
import { later } from '../time.ts';
import { Calendar } from './calendar.ts';
import { Depth, type Level, Source } from './level.ts';
import type { Occupancy } from './occupancy.ts';

const ACCESSES = counter('memory.accesses');
const INSTRUCTION_ACCESSES = counter('memory.instructionAccesses');
const PREFETCHES = counter('memory.prefetches');
const WRITES = counter('memory.writes');
const CYCLES = counter('memory.cycles');
const WAIT_CYCLES = counter('memory.waitCycles');
const BANK_SHIFT = 6;

/** Folding in higher bits keeps strides of a power of two from meeting in one bank. */
export function bankOf(address: number, banks: number): number {
  const line = address >>> BANK_SHIFT;
  return (line ^ (line >>> 6) ^ (line >>> 12)) % banks;
}

/** Main memory: a channel, banks, and a latency that is fixed or drawn at random. */
export class Dram implements Level {
  servedBy = Depth.Memory;
  private readonly latency: number;
  private readonly writeLatency: number;
  private readonly jitter: number;
  private readonly interval: number;
  private readonly isInOrder: boolean;
  private readonly channel = new Calendar();
  private readonly bankFreeAt: Int32Array;
  private readonly random: Random;
  /** When the last access got its bank and the channel. */
  private begunAt = 0;

  constructor(
    p: Parameters,
    private readonly counters: Float64Array,
    private readonly occupancy: Occupancy | null,
  ) {
    this.latency = p['memory.latency'];
    this.writeLatency = p['memory.writeLatency'] || this.latency;
    this.jitter = p['memory.jitter'];
    this.interval = p['memory.interval'];
    this.isInOrder = p['memory.inOrder'];
    this.bankFreeAt = new Int32Array(p['memory.banks']);
    this.random = new Random(p.seed);
  }

  read(address: number, now: number, source: Source): number {
    const { counters } = this;
    const done = this.serve(address, now, this.latency);
    if (source === Source.Prefetch) {
      counters[PREFETCHES]++;
      return done;
    }
    counters[ACCESSES]++;
    counters[CYCLES] += done - now;
    counters[WAIT_CYCLES] += this.begunAt - now;
    if (source === Source.Fetch) counters[INSTRUCTION_ACCESSES]++;
    if (source <= Source.Store) this.occupancy?.add(Depth.Memory, now, done);
    return done;
  }

  accept(address: number, now: number, isDirty: boolean): number {
    if (!isDirty) return now;
    this.counters[WRITES]++;
    return this.serve(address, now, this.writeLatency);
  }

  private serve(address: number, now: number, latency: number): number {
    const { bankFreeAt } = this;
    const jitter = this.jitter === 0 ? 0 : this.random.below(this.jitter + 1);
    const bank = bankFreeAt.length === 0 ? -1 : bankOf(address, bankFreeAt.length);
    let start = bank < 0 ? now : later(now, bankFreeAt[bank]);
    const held = this.isInOrder ? Math.max(this.interval, jitter + 1) : this.interval;
    if (held > 0) start = this.channel.book(start, held);
    const done = start + latency + jitter;
    if (bank >= 0) bankFreeAt[bank] = done;
    this.begunAt = start;
    return done;
  }
}
