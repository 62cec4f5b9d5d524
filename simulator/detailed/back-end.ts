import type { Uop } from './uop.ts';

/** What `refusal` returns for an instruction that may dispatch. */
export const ACCEPTED = -1;

/** What lies between dispatch and commit: an issue queue, or an in-order scoreboard. */
export interface BackEnd {
  /** Instructions that have dispatched and not issued. */
  readonly waiting: number;
  /** The counter of the full queue behind the last refusal. */
  readonly fullQueue: number;
  /** Whether flushed instructions have yet to leave a queue that cannot drop them. */
  readonly holdsFlushed: boolean;
  /** Starts a cycle, before dispatch. */
  issue(): void;
  /** The slot cause that keeps the instruction from dispatching in this cycle, or `ACCEPTED`. */
  refusal(uop: Uop): number;
  accept(uop: Uop): void;
  /** Frees what a committing instruction held. */
  retire(uop: Uop): void;
  /** Undoes the youngest dispatched instruction. */
  undo(uop: Uop): void;
}
