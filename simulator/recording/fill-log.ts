import { FILLED, type Fills } from '../../analysis/vocabulary/tables.ts';
import { Source } from '../components/memory/level.ts';
import { Rows } from './rows.ts';

/** Notes each line that a cache fetches, with the access of the core that set it off. */
export class FillLog {
  /** Instructions that have committed. */
  sequence = 0;
  private access = Source.Fetch;
  private accessAddress = 0;
  private accessCycle = 0;
  private readonly rows = new Rows<keyof Fills>([
    'sequence',
    'cache',
    'address',
    'evicts_dirty',
    'access',
    'access_address',
    'access_cycle',
  ]);

  begin(access: Source, address: number, now: number): void {
    this.access = access;
    this.accessAddress = address >>> 0;
    this.accessCycle = now;
  }

  add(name: (typeof FILLED)[number], address: number, evictsDirty = false): void {
    const cache = FILLED.indexOf(name);
    const { sequence, access, accessAddress, accessCycle } = this;
    this.rows.add(sequence, cache, address >>> 0, +evictsDirty, access, accessAddress, accessCycle);
  }

  /** The fills since the last call. */
  take(): Fills {
    return this.rows.take();
  }
}
