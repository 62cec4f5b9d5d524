import { ProgramError } from '../../analysis/vocabulary/errors.ts';
import { NEVER } from '../components/sentinels.ts';
import { type Engine, MAX_CYCLES, tooLong } from '../engine.ts';
import type { Machine } from '../machine/machine.ts';
import type { Parameters } from '../parameters/schema.ts';
import type { Recorder } from '../recording/recorder.ts';
import type { BackEnd } from './back-end.ts';
import { Commit } from './commit.ts';
import { dumpQueues } from './deadlock.ts';
import { Dispatch } from './dispatch.ts';
import { Execute } from './execute.ts';
import { Fetch } from './fetch.ts';
import { InOrder } from './in-order.ts';
import { LateTraining } from './late-training.ts';
import { LoadStore } from './load-store.ts';
import { OutOfOrder } from './out-of-order.ts';
import { Pipeline } from './pipeline.ts';
import { Predict } from './predict.ts';
import { QueueCensus } from './queue-census.ts';
import { Recovery } from './recovery.ts';
import { Redirects } from './redirects.ts';
import { Serial } from './serial.ts';
import { StoreQueue } from './store-queue.ts';

/** The stages of one core, and its clock. */
class Core {
  private readonly pipe: Pipeline;
  private readonly predict: Predict;
  private readonly fetch: Fetch;
  private readonly stores: StoreQueue;
  private readonly backEnd: BackEnd;
  private readonly training: LateTraining | null;
  private readonly recovery: Recovery;
  private readonly dispatch: Dispatch;
  private readonly commit: Commit;
  private readonly census: QueueCensus | null;
  private readonly isRigid: boolean;
  private readonly patience: number;

  constructor(machine: Machine, p: Parameters, recorder: Recorder) {
    const pipe = new Pipeline(machine, p, recorder);
    const predict = new Predict(pipe, p);
    const stores = new StoreQueue(pipe, p);
    const redirects = new Redirects(pipe, p);
    const loadStore = new LoadStore(pipe, p, stores, redirects);
    this.training = pipe.predictor.learnsLate ? new LateTraining(pipe, p) : null;
    const execute = new Execute(pipe, p, loadStore, redirects, this.training);
    const Kind = p['core.issueOrder'] === 'in-order' ? InOrder : OutOfOrder;
    const backEnd = new Kind(pipe, p, execute, loadStore, stores);
    this.pipe = pipe;
    this.predict = predict;
    this.stores = stores;
    this.backEnd = backEnd;
    this.fetch = new Fetch(pipe, p, predict);
    this.recovery = new Recovery(pipe, p, redirects, predict, this.fetch, backEnd, stores);
    const serial = new Serial(pipe, p, predict, stores);
    this.dispatch = new Dispatch(pipe, p, predict, backEnd, serial, this.recovery);
    this.commit = new Commit(pipe, p, backEnd, stores);
    this.census = recorder.profiler ? new QueueCensus(pipe, p, backEnd, stores) : null;
    this.isRigid = p['core.fetchQueueSize'] === 0;
    this.patience = p['core.deadlockCycles'];
  }

  run(): number {
    while (this.commit.hasExited === false) this.cycle();
    return this.pipe.now;
  }

  /** Steps the stages, last first, so that each sees what the one before did a cycle ago. */
  private cycle(): void {
    const { pipe, dispatch } = this;
    pipe.next = NEVER;
    this.training?.step();
    this.recovery.step();
    this.commit.step();
    this.stores.drain();
    this.backEnd.issue();
    dispatch.step();
    const isFrozen = this.isRigid === true && dispatch.isBackedUp;
    if (!isFrozen) {
      this.predict.step();
      this.fetch.step();
    }

    if (pipe.next - this.commit.lastRetiredAt > this.patience) throw this.deadlock();
    if (pipe.next > MAX_CYCLES || pipe.predicted > MAX_CYCLES) throw tooLong();
    const cycles = pipe.next - pipe.now;
    dispatch.account(cycles);
    this.census?.count(cycles);
    pipe.memory.occupancy?.pass(pipe.next, dispatch.isStalled);
    if (isFrozen) pipe.frozenCycles += cycles;
    pipe.now = pipe.next;
  }

  private deadlock(): ProgramError {
    const { pipe } = this;
    return new ProgramError(
      `No instruction has retired since cycle ${this.commit.lastRetiredAt}. If one can take over ${this.patience} cycles, raise core.deadlockCycles. In cycle ${pipe.now} the queues held:\n${dumpQueues(pipe, this.stores)}`,
    );
  }
}

/** Steps every stage in every cycle in which something can happen. */
export const DETAILED: Engine = {
  unreported: [],
  warnings: () => [],
  run: (machine, parameters, recorder) => new Core(machine, parameters, recorder).run(),
};
