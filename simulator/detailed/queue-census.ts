import type { Parameters } from '../parameters/schema.ts';
import type { BackEnd } from './back-end.ts';
import type { Pipeline } from './pipeline.ts';
import type { StoreQueue } from './store-queue.ts';

/** Histograms of how full each queue is. */
export class QueueCensus {
  private readonly rob: Float64Array;
  private readonly issueQueue: Float64Array;
  private readonly loadQueue: Float64Array;
  private readonly storeQueue: Float64Array;

  constructor(
    private readonly pipe: Pipeline,
    p: Parameters,
    private readonly backEnd: BackEnd,
    private readonly stores: StoreQueue,
  ) {
    const { counts } = pipe.recorder;
    this.rob = counts.histogram('rob.occupancy', p['core.robSize']);
    this.issueQueue = counts.histogram('issueQueue.occupancy', p['core.issueQueueSize']);
    this.loadQueue = counts.histogram('loadQueue.occupancy', p['core.loadQueueSize']);
    this.storeQueue = counts.histogram('storeQueue.occupancy', p['core.storeQueueSize']);
  }

  count(cycles: number): void {
    const { pipe } = this;
    this.rob[pipe.dispatched - pipe.committed] += cycles;
    this.issueQueue[this.backEnd.waiting] += cycles;
    this.loadQueue[pipe.loads] += cycles;
    this.storeQueue[this.stores.occupancy] += cycles;
  }
}
