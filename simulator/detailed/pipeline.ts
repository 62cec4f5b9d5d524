import { ceilPowerOfTwo } from '../../analysis/vocabulary/bits.ts';
import { BranchPredictor } from '../components/branch/branch-predictor.ts';
import { MemorySystem } from '../components/memory/memory-system.ts';
import { NEVER } from '../components/sentinels.ts';
import { type UnitClass, unitClasses } from '../components/unit-class.ts';
import { UNIT_OF, UnitTable } from '../components/units.ts';
import type { Machine } from '../machine/machine.ts';
import { fetchToDispatch } from '../parameters/derived.ts';
import type { Parameters } from '../parameters/schema.ts';
import type { Recorder } from '../recording/recorder.ts';
import { Uop } from './uop.ts';

/** Fetch blocks that fit between the instruction cache and dispatch. */
export function frontEndBlocks(p: Parameters): number {
  return fetchToDispatch(p) * p['l1i.ports'] + p['core.fetchQueueSize'];
}

/**
 * What the stages share. Instructions stay in one ring from prediction to commit, and four
 * positions divide it: committed ≤ dispatched ≤ fetched ≤ predicted.
 */
export class Pipeline {
  now = 0;
  /** The next cycle in which something can happen. Those before it are skipped. */
  next = NEVER;
  committed = 0;
  dispatched = 0;
  fetched = 0;
  predicted = 0;
  /** Instructions that have retired, which one that traps does not. */
  retired = 0;
  /** Fetch blocks that wait for the instruction cache, and that are past it. */
  predictedBlocks = 0;
  fetchedBlocks = 0;
  /** Cycles for which a stall has frozen the front end: how far its clock is behind. */
  frozenCycles = 0;
  /** A recovery uses the ROB's ports, so nothing commits before this. */
  commitsFrom = 0;
  /** Loads between dispatch and commit. */
  loads = 0;
  /** A mispredicted branch has dispatched, and has not redirected fetch. */
  isPastMispredict = false;

  readonly counters: Float64Array;
  readonly memory: MemorySystem;
  readonly predictor: BranchPredictor;
  readonly units: UnitTable;
  /** By `Kind`. */
  readonly classes: UnitClass[];
  readonly ring: Uop[];
  readonly mask: number;

  constructor(
    readonly machine: Machine,
    p: Parameters,
    readonly recorder: Recorder,
  ) {
    this.counters = recorder.counts.counters;
    this.memory = new MemorySystem(p, machine, recorder.counts, recorder.profiler === null);
    this.predictor = new BranchPredictor(p, recorder.counts);
    this.now = recorder.adopt(this.memory, this.predictor);
    if (p['branch.training'] === 'execute') this.predictor.deferTraining();
    this.units = new UnitTable(p, machine.xlen);
    const classes = unitClasses(this.units, recorder.counts);
    this.classes = Array.from(UNIT_OF, (unit) => classes[unit]);
    const blocks = frontEndBlocks(p) + p['branch.runAhead'] + p['branch.blocksPerCycle'];
    const size = ceilPowerOfTwo(p['core.robSize'] + blocks * p['core.fetchWidth'] + 1);
    this.ring = Array.from({ length: size }, () => new Uop(classes[0]));
    this.mask = size - 1;
    for (const [position, uop] of this.ring.entries()) uop.next = this.at(position + 1);
  }

  at(position: number): Uop {
    return this.ring[position & this.mask];
  }

  /** Something can happen in this cycle, which lies ahead. */
  wake(cycle: number): void {
    if (cycle < this.next) this.next = cycle;
  }

  /** Something has happened, so the next cycle cannot be skipped. */
  moved(): void {
    this.next = this.now + 1;
  }
}
