import type { Step } from './executed.ts';

export const enum Access {
  Fetch,
  Load,
  Store,
}

/** What lies outside the hart: which memory exists, the devices, and any operating system. */
export interface Environment {
  /** Whether addresses count as translated, page for page, without the program setting that up. */
  readonly isPaged: boolean;
  /** Whether a physical page can be accessed in this way. */
  allows(page: number, access: Access): boolean;
  /** Whether accesses of this kind to a page must each be shown to `isDevice` and `stored`. */
  watches(page: number, access: Access): boolean;
  /** Returns what puts its own state back as it is now. */
  save(): () => void;
  isDevice(address: number): boolean;
  /** Told of a store to a watched page. Memory already holds the data, unless it went to a device. */
  stored(address: number, size: number, low: number): void;
  /** Told that the program is in a loop of one jump. */
  idle(): void;
  /**
   * Serves an `ecall`, an `ebreak` or an instruction of the platform's own. Null has it trap.
   * `cycle` is null until the call has answered `Step.NeedsCycle`.
   */
  serve(encoding: number, cycle: number | null): Step | null;
}
