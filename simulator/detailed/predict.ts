import { floorLog2 } from '../../analysis/vocabulary/bits.ts';
import type { BranchPredictor } from '../components/branch/branch-predictor.ts';
import { NEVER } from '../components/sentinels.ts';
import { Unit } from '../components/units.ts';
import { Kind, Trait } from '../isa/kinds.ts';
import { Step } from '../machine/executed.ts';
import type { Parameters } from '../parameters/schema.ts';
import { counter, slot } from '../recording/counts.ts';
import type { Pipeline } from './pipeline.ts';
import { Flag, type Uop } from './uop.ts';

const BLOCKS = counter('fetch.predictedBlocks');
const CYCLES = counter('fetch.predictCycles');
const FRAGMENTS = slot('frontend.bandwidth.fragments');
const TAKEN = slot('frontend.bandwidth.taken');
const RESTEER = slot('frontend.latency.resteer');

/**
 * The first stage: follows the predicted path and cuts it into fetch blocks. The machine executes
 * each instruction here, wrong paths too, so later stages know its operands and addresses.
 */
export class Predict {
  /** The slot cause of the gap before the next block. */
  cause = FRAGMENTS;
  private readonly predictor: BranchPredictor;
  private readonly width: number;
  private readonly boundaryShift: number;
  private readonly blocksPerCycle: number;
  private readonly capacity: number;
  private readonly takenBubble: number;
  private readonly decodeBubble: number;
  /** What a mispredicted branch of a wrong path is marked with. */
  private readonly wrongPathFlags: number;
  /** On the front end's clock. */
  private resumesAt = 0;
  private isOnWrongPath = false;
  /** The position after the youngest instruction of the true path. Refetches lie before it. */
  private executedTo = 0;
  private fetches = 0;

  constructor(
    private readonly pipe: Pipeline,
    p: Parameters,
  ) {
    this.predictor = pipe.predictor;
    this.width = p['core.fetchWidth'];
    const boundary = Math.min(p['l1i.lineSize'], p['core.fetchAlignment'] || NEVER);
    this.boundaryShift = floorLog2(boundary);
    this.blocksPerCycle = p['branch.blocksPerCycle'];
    this.capacity = p['branch.runAhead'] + this.blocksPerCycle;
    this.takenBubble = p['branch.takenBubble'];
    this.decodeBubble = p['branch.decodeBubble'];
    this.wrongPathFlags = p['core.wrongPathRedirects'] ? Flag.Unresolved : 0;
  }

  step(): void {
    const { pipe } = this;
    const now = pipe.now - pipe.frozenCycles;
    if (now < this.resumesAt) {
      if (this.resumesAt !== NEVER) pipe.wake(this.resumesAt + pipe.frozenCycles);
      return;
    }
    if (pipe.predictedBlocks >= this.capacity) return;
    pipe.counters[CYCLES]++;
    pipe.moved();
    for (let block = 0; block < this.blocksPerCycle; block++) {
      this.predictBlock(now);
      if (now < this.resumesAt || pipe.predictedBlocks >= this.capacity) return;
    }
  }

  /** Goes on along the true path, after a flush or an instruction that stopped fetch. */
  resume(cycle: number, cause: number): void {
    if (this.isOnWrongPath) this.pipe.machine.rollback();
    this.isOnWrongPath = false;
    this.resumesAt = cycle - this.pipe.frozenCycles;
    this.cause = cause;
  }

  /** After `resume`, goes down the wrong path again, as far as the instructions that are left. */
  retrace(end: number): void {
    const { pipe } = this;
    for (let position = this.executedTo - 1; position < end; position++) {
      if (position >= this.executedTo) pipe.machine.step();
      pipe.machine.speculate(pipe.at(position).predictedPc);
    }
    this.isOnWrongPath = true;
  }

  /** The block with a branch that only decode could predict has been read in this cycle. */
  redirectAtDecode(): void {
    this.resumesAt = this.pipe.now - this.pipe.frozenCycles + 1 + this.decodeBubble;
  }

  private predictBlock(now: number): void {
    const { pipe } = this;
    const first = pipe.at(pipe.predicted);
    let length = 0;
    let last = first;
    for (let uop = first; this.begins(uop); uop = uop.next) {
      uop.cause = this.cause;
      this.cause = FRAGMENTS;
      last = uop;
      length++;
      if (this.endsBlock(uop, now) || length === this.width) break;
      if ((uop.predictedPc ^ first.pc) >>> this.boundaryShift !== 0) break;
    }
    if (length === 0) return;
    last.flags |= Flag.EndsBlock;
    pipe.predictedBlocks++;
    pipe.counters[BLOCKS]++;
  }

  /** Whether fetch does not run straight on after it. If so, plans the bubble. */
  private endsBlock(uop: Uop, now: number): boolean {
    if (uop.flags & (Flag.StopsFetch | Flag.RedirectsAtDecode)) {
      this.resumesAt = NEVER;
      if (uop.flags & Flag.RedirectsAtDecode) this.cause = RESTEER;
      return true;
    }
    if (uop.predictedPc === uop.fallThrough) return false;
    if (this.takenBubble > 0) {
      this.resumesAt = now + 1 + this.takenBubble;
      this.cause = TAKEN;
      this.pipe.counters[CYCLES] += this.takenBubble;
    }
    return true;
  }

  /** Puts the next instruction into its record, unless a wrong path can go no further. */
  private begins(uop: Uop): boolean {
    const { pipe } = this;
    const position = pipe.predicted;
    if (position < this.executedTo) uop.begin(position, this.fetches);
    else if (this.execute(uop, position) === false) {
      this.resumesAt = NEVER;
      return false;
    }
    if (uop.predictedPc !== uop.nextPc) {
      pipe.machine.speculate(uop.predictedPc);
      this.isOnWrongPath = true;
    }
    this.fetches++;
    pipe.predicted = position + 1;
    return true;
  }

  private execute(uop: Uop, position: number): boolean {
    const { machine } = this.pipe;
    const step = machine.step();
    const { executed } = machine;
    if (this.isOnWrongPath === true) {
      if (step !== Step.Done || executed.kind >= Kind.Atomic) return false;
      uop.flags = Flag.WrongPath;
    } else {
      this.executedTo = position + 1;
      uop.flags =
        step === Step.Done && !(executed.traits & Trait.Refetches) ? 0 : stoppingFlags(step);
    }
    uop.copy(executed, this.pipe.classes);
    uop.begin(position, this.fetches);
    uop.predictedPc = uop.nextPc;
    if (uop.unit === Unit.Branch) this.predictBranch(uop);
    return true;
  }

  private predictBranch(uop: Uop): void {
    const { predictor } = this;
    const { executed } = this.pipe.machine;
    uop.predictedPc = predictor.predict(executed);
    if (predictor.redirectsAtDecode === true) uop.flags |= Flag.RedirectsAtDecode;
    if (this.isOnWrongPath === true) uop.overwritten = predictor.followCalls(executed);
    else predictor.train(executed, uop.predictedPc);
    if (predictor.learnsLate) {
      uop.ticket = predictor.ticket;
      uop.history = predictor.speculate(executed, uop.predictedPc);
    }
    if (uop.predictedPc === uop.nextPc) return;
    uop.flags |= this.isOnWrongPath ? this.wrongPathFlags : Flag.Mispredicted | Flag.Unresolved;
  }
}

function stoppingFlags(step: Step): number {
  if (step === Step.Exited) return Flag.StopsFetch | Flag.Exits;
  return step === Step.NeedsCycle ? Flag.StopsFetch | Flag.NeedsCycle : Flag.StopsFetch;
}
