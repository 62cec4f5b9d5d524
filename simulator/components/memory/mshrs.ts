import { MAX_CYCLES } from '../../engine.ts';
import { Pool } from '../pool.ts';
import type { Tags } from '../tags.ts';
import { later } from '../time.ts';
import type { CacheSettings } from './cache-settings.ts';

/** Until when an MSHR is held whose end is not known: past any cycle, with room to add latencies. */
const KEPT = MAX_CYCLES + 20_000_000;

/** The misses of a cache that are under way, and the accesses that they keep out. */
export class Mshrs {
  readonly pool: Pool;
  /** A blocking cache begins no access before this. */
  blockedUntil = 0;
  private readonly hold: number;
  private readonly latency: number;
  private readonly writesThrough: boolean;
  /** Whether a miss keeps out every access to another line of its set. */
  private readonly locksSets: boolean;
  /** Per set: the line that has locked it, and until when. */
  private readonly lockers: Int32Array;
  private readonly lockedUntil: Int32Array;

  constructor(
    settings: CacheSettings,
    private readonly tags: Tags,
  ) {
    this.pool = new Pool(settings.mshrs);
    this.hold = settings.mshrHold;
    this.latency = settings.latency;
    this.writesThrough = settings.writesThrough;
    this.locksSets = settings.locksSets && settings.size > 0;
    this.lockers = new Int32Array(this.locksSets ? tags.sets : 0);
    this.lockedUntil = new Int32Array(this.lockers.length);
  }

  /** A write that goes through needs an MSHR even if it hits, and none is due to be free. */
  get refuseWrites(): boolean {
    return this.writesThrough && this.pool.freeAt === KEPT;
  }

  /** The first cycle from `now` on in which no block or lock keeps out an access to the line. */
  openAt(line: number, now: number): number {
    const start = later(now, this.blockedUntil);
    if (this.locksSets === false) return start;
    const set = this.tags.setOf(line);
    return this.lockers[set] === line ? start : later(start, this.lockedUntil[set]);
  }

  /** Holds one for a fill that arrives then. A prefetch locks no set. */
  take(line: number, arrival: number, isDemand: boolean): void {
    this.pool.holdUntil(arrival + this.hold);
    if (isDemand) this.lock(line, arrival + this.hold - this.latency);
  }

  /** Keeps that of the fill that arrives then taken, until `free`. */
  keep(line: number, arrival: number): void {
    this.lock(line, KEPT);
    this.pool.move(arrival + this.hold, KEPT);
  }

  free(line: number, cycle: number): void {
    this.lock(line, cycle + this.hold - this.latency);
    this.pool.move(KEPT, cycle + this.hold);
  }

  private lock(line: number, until: number): void {
    if (this.locksSets === false) return;
    const set = this.tags.setOf(line);
    this.lockers[set] = line;
    this.lockedUntil[set] = until;
  }
}
