import { LOAD_QUEUE, type Queue, ROB, STORE_QUEUE } from '../components/queues.ts';
import { NONE } from '../components/sentinels.ts';
import { Unit } from '../components/units.ts';
import type { Parameters } from '../parameters/schema.ts';
import { slot } from '../recording/counts.ts';
import type { Pipeline } from './pipeline.ts';
import type { StoreQueue } from './store-queue.ts';
import type { Uop } from './uop.ts';

const STORES = slot('backend.memory.stores');

/**
 * Whether an instruction is not worth blaming: simple work that nothing has held up, or a load that
 * has hit and is about to end.
 */
function isQuick({ unit, units, cause, doneAt }: Uop, now: number): boolean {
  if (cause !== units.stall) return false;
  return unit === Unit.Load ? doneAt <= now + 1 : unit <= Unit.Branch || unit === Unit.Store;
}

/** The queues that hold an instruction from dispatch to commit, in either kind of core. */
export class Window {
  private readonly robSize: number;
  private readonly loadQueueSize: number;

  constructor(
    private readonly pipe: Pipeline,
    p: Parameters,
    private readonly stores: StoreQueue,
  ) {
    this.robSize = p['core.robSize'];
    this.loadQueueSize = p['core.loadQueueSize'];
  }

  /** The queue that has no room for the instruction, if any. */
  fullFor({ unit }: Uop): Queue | null {
    const { pipe } = this;
    if (pipe.dispatched - pipe.committed >= this.robSize) return ROB;
    if (unit === Unit.Load) return pipe.loads >= this.loadQueueSize ? LOAD_QUEUE : null;
    return unit === Unit.Store && this.stores.isFull ? STORE_QUEUE : null;
  }

  /** The slot cause of what keeps a full queue from emptying, or `NONE` if nothing slow does. */
  slowCause(full: Queue): number {
    const { pipe } = this;
    if (full === STORE_QUEUE && this.stores.isBackedUp) return STORES;
    if (pipe.committed === pipe.dispatched) return NONE;
    const head = pipe.at(pipe.committed);
    return isQuick(head, pipe.now) ? NONE : head.cause;
  }
}
