import { FILLED, type Fills } from '../../analysis/vocabulary/tables.ts';
import { Source } from '../components/memory/level.ts';

const FIELDS = 7;

/** Notes each line that a cache fetches, with the access of the core that set it off. */
export class FillLog {
  /** Instructions that have committed. */
  sequence = 0;
  private access = Source.Fetch;
  private accessAddress = 0;
  private accessCycle = 0;
  private rows: number[] = [];

  begin(access: Source, address: number, now: number): void {
    this.access = access;
    this.accessAddress = address >>> 0;
    this.accessCycle = now;
  }

  add(name: (typeof FILLED)[number], address: number, evictsDirty = false): void {
    const cache = FILLED.indexOf(name);
    const { sequence, access, accessAddress, accessCycle } = this;
    this.rows.push(
      sequence,
      cache,
      address >>> 0,
      +evictsDirty,
      access,
      accessAddress,
      accessCycle,
    );
  }

  /** The fills since the last call. */
  take(): Fills {
    const { rows } = this;
    const column = (field: number): Float64Array =>
      Float64Array.from({ length: rows.length / FIELDS }, (_, row) => rows[row * FIELDS + field]);
    this.rows = [];
    return {
      sequence: column(0),
      cache: column(1),
      address: column(2),
      evicts_dirty: column(3),
      access: column(4),
      access_address: column(5),
      access_cycle: column(6),
    };
  }
}
