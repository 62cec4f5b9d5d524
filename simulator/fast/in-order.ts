import { Depth } from '../components/memory/level.ts';
import type { MemorySystem } from '../components/memory/memory-system.ts';
import { Pool } from '../components/pool.ts';
import { UNIT_STALLS, Unit, type UnitTable } from '../components/units.ts';
import { Registers, Trait } from '../isa/kinds.ts';
import type { Executed } from '../machine/executed.ts';
import type { Parameters } from '../parameters/schema.ts';
import { slot } from '../recording/counts.ts';
import type { Clock } from './clock.ts';
import type { Loads } from './loads.ts';
import type { Parts } from './parts.ts';
import { Scoreboard } from './scoreboard.ts';
import type { Stores } from './stores.ts';
import type { BackEnd, Timing } from './timing.ts';
import type { Window } from './window.ts';

const PAIRING = slot('backend.core.pairing');
const DEPENDENCES = slot('backend.core.dependences');
const STORES = slot('backend.memory.stores');
const DTLB = slot('backend.memory.dtlb');
const QUICK = UNIT_STALLS[Unit.Alu];

/** An instruction issues as it dispatches, so everything that it waits for holds the clock. */
export class InOrder implements BackEnd {
  private readonly clock: Clock;
  private readonly window: Window;
  private readonly loads: Loads;
  private readonly stores: Stores;
  private readonly memory: MemorySystem;
  private readonly units: UnitTable;
  private readonly timing: Timing;
  private readonly scoreboard: Scoreboard;
  /** Per register, the slot cause of waiting for it. */
  private readonly causes = new Int32Array(Registers.Count);
  private readonly pools: Pool[];
  private readonly endsAtBranch: boolean;
  private readonly pairsOnlyAlu: boolean;
  private readonly stallsOnLoads: boolean;
  private readonly stallsOnStores: boolean;
  /** The whole pipeline stands still in these cycles. */
  private stoppedFrom = 0;
  private stoppedUntil = 0;
  private stopCause = STORES;
  private lastUnit = Unit.Alu;
  /** Of the operand that the instruction in hand waits for longest. */
  private operandCause = DEPENDENCES;

  constructor(p: Parameters, parts: Parts) {
    this.clock = parts.clock;
    this.window = parts.window;
    this.loads = parts.loads;
    this.stores = parts.stores;
    this.memory = parts.memory;
    this.units = parts.units;
    this.timing = parts.timing;
    this.scoreboard = new Scoreboard(p, parts.units, 0);
    this.pools = Array.from(parts.units.counts, (count) => new Pool(count));
    this.endsAtBranch = p['core.pairing'] === 'branch-last';
    this.pairsOnlyAlu = p['core.pairing'] === 'alu-second';
    this.stallsOnLoads = p['core.stallOn'] === 'miss';
    this.stallsOnStores = p['lsu.storeMiss'] === 'stall';
  }

  schedule(instruction: Executed, unit: Unit): void {
    const { clock, timing, units } = this;
    const shared = units.sharesWith[unit];
    const pool = this.pools[shared];
    timing.waitingSince = clock.now;
    this.findOperands(instruction, unit);
    this.stall(timing.operandsAt, this.operandCause);
    const isPaired = this.pairsOnlyAlu
      ? unit === Unit.Alu
      : !this.endsAtBranch || this.lastUnit !== Unit.Branch;
    if (clock.used > 0 && !isPaired) clock.waitUntil(clock.now + 1, PAIRING);
    this.stall(pool.freeAt, UNIT_STALLS[unit]);
    this.window.admit(clock, unit);
    if (unit === Unit.Load)
      this.stall(this.loads.readyAt(instruction, clock.now), this.loads.waitCause);
    else if (unit === Unit.Store && instruction.dataPage !== -1) {
      this.stall(this.memory.dtlb.translate(instruction.dataPage, clock.now), DTLB);
    }
    clock.restart();

    const { now } = clock;
    timing.dispatchedAt = timing.issuedAt = now;
    this.lastUnit = unit;
    if (unit === Unit.Load) this.load(instruction, now);
    else {
      timing.doneAt = now + units.latencyOf(unit, instruction);
      timing.cause = unit === Unit.Store ? QUICK : UNIT_STALLS[unit];
      if (unit === Unit.Store) this.store(instruction, now);
      else if (units.isBlocking[shared]) this.stop(now, timing.doneAt, timing.cause);
    }
    pool.holdUntil(units.isPipelined[shared] ? now + 1 : timing.doneAt);
  }

  commit(instruction: Executed, unit: Unit, notBefore: number): number {
    const { timing } = this;
    const cycle = this.window.commit(unit, Math.max(timing.doneAt, notBefore), timing.cause);
    if (instruction.rd !== 0) {
      this.scoreboard.write(instruction, unit, timing);
      this.causes[instruction.rd] = unit <= Unit.Branch ? DEPENDENCES : timing.cause;
    } else if (unit === Unit.Store && !this.stallsOnStores) this.stores.commit(cycle);
    return cycle;
  }

  settle(): void {}

  private findOperands({ rd, rs1, rs2, rs3 }: Executed, unit: Unit): void {
    const { scoreboard } = this;
    this.timing.operandsAt = this.clock.now;
    this.await(scoreboard.readyAt(rs1, unit), rs1);
    this.await(scoreboard.readyAt(rs2, unit), rs2);
    if (rs3 !== 0) this.await(scoreboard.readyAt(rs3, unit), rs3);
    if (rd >= scoreboard.firstFalse) this.await(scoreboard.readyAt(rd, unit), rd);
    // Without renaming, a result must not overtake an older one for the same register.
    else this.await(scoreboard.doneAt[rd] - this.units.latencies[unit], rd);
  }

  private await(cycle: number, register: number): void {
    if (cycle <= this.timing.operandsAt) return;
    this.timing.operandsAt = cycle;
    this.operandCause = this.causes[register];
  }

  /** Holds the clock until a cycle, and through any stop of the pipeline that it runs into. */
  private stall(until: number, cause: number): void {
    const { clock } = this;
    if (clock.now < this.stoppedUntil && Math.max(until, clock.now) >= this.stoppedFrom) {
      clock.stallUntil(this.stoppedFrom, cause);
      clock.stallUntil(this.stoppedUntil, this.stopCause);
    }
    if (until > clock.now) clock.stallUntil(until, cause);
  }

  private load(instruction: Executed, now: number): void {
    const { timing } = this;
    this.loads.issue(instruction, now);
    if (this.stallsOnLoads && timing.depth !== Depth.L1)
      this.stopForMiss(timing.doneAt, timing.cause);
  }

  private store(instruction: Executed, now: number): void {
    const { memory } = this;
    if (!this.stallsOnStores) this.stores.add(instruction, now, 0, 0);
    else if (!(instruction.traits & Trait.Device)) {
      const done = memory.store(instruction.address, now, instruction.pc);
      if (memory.servedBy !== Depth.L1) this.stopForMiss(done, STORES);
    }
  }

  /** From the next cycle, until the access goes on as a hit would. */
  private stopForMiss(doneAt: number, cause: number): void {
    this.stop(this.clock.now + 1, doneAt - this.units.latencies[Unit.Load] + 1, cause);
  }

  private stop(from: number, until: number, cause: number): void {
    if (until <= this.stoppedUntil) return;
    this.stoppedFrom = from;
    this.stoppedUntil = until;
    this.stopCause = cause;
  }
}
