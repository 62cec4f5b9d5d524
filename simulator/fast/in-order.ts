import { Depth } from '../components/memory/level.ts';
import { Pool } from '../components/pool.ts';
import { later } from '../components/time.ts';
import type { UnitClass } from '../components/unit-class.ts';
import { Unit } from '../components/units.ts';
import { REGISTER_FIELDS, Trait } from '../isa/kinds.ts';
import type { Executed } from '../machine/executed.ts';
import type { Parameters } from '../parameters/schema.ts';
import { DISCARDED, slot } from '../recording/counts.ts';
import type { Clock } from './clock.ts';
import type { Operation } from './operations.ts';
import type { Parts } from './parts.ts';
import type { Scoreboard, Writer } from './scoreboard.ts';
import type { BackEnd, Timing } from './timing.ts';
import { QUICK } from './window.ts';

const PAIRING = slot('backend.core.pairing');
const DEPENDENCES = slot('backend.core.dependences');
const STORES = slot('backend.memory.stores');
const DTLB = slot('backend.memory.dtlb');

/** An instruction issues as it dispatches, so everything that it waits for holds the clock. */
export class InOrder implements BackEnd {
  private readonly clock: Clock;
  private readonly timing: Timing;
  private readonly scoreboard: Scoreboard;
  private readonly pools: Pool[];
  private readonly pairing: Parameters['core.pairing'];
  /** From this register on, an instruction waits until its destination has been written. */
  private readonly firstInterlocked: number;
  private readonly lateAlu: number;
  private readonly checksFields: boolean;
  private readonly multipliesAfterMemory: boolean;
  private readonly stallsOnLoads: boolean;
  private readonly stallsOnStores: boolean;
  /** The whole pipeline stands still in these cycles. */
  private stoppedFrom = 0;
  private stoppedUntil = 0;
  private stopCause = STORES;
  private lastUnit = Unit.Alu;
  private memoryIssuedAt = -2;
  /** Of the operand that the instruction in hand waits for longest. */
  private operandsAt = 0;
  private operandCause = DEPENDENCES;

  constructor(
    p: Parameters,
    private readonly parts: Parts,
  ) {
    this.clock = parts.clock;
    this.timing = parts.timing;
    this.scoreboard = parts.scoreboard;
    this.pools = Array.from(parts.table.counts, (count) => new Pool(count));
    this.pairing = p['core.pairing'];
    this.firstInterlocked = p['core.interlock'] === 'operands' ? this.scoreboard.firstFalse : 1;
    this.lateAlu = p['core.lateAlu'];
    this.checksFields = p['core.interlock'] === 'fields';
    this.multipliesAfterMemory = p['core.multiplyAfterMemory'];
    this.stallsOnLoads = p['core.stallOn'] === 'miss';
    this.stallsOnStores = p['lsu.storeMiss'] === 'stall';
  }

  time(instruction: Executed, operation: Operation, hold: number): number {
    const { clock, timing } = this;
    const { window, stores } = this.parts;
    const { units, result } = operation;
    const { unit } = units;
    const pool = this.pools[units.shared];
    const inLineSince = clock.now;
    this.findOperands(instruction, operation);
    const readyAt =
      unit > Unit.Branch ? this.operandsAt : later(inLineSince, this.operandsAt - this.lateAlu);
    this.stall(readyAt, this.operandCause);
    if (!this.pairs(unit)) clock.waitUntil(clock.now + 1, PAIRING);
    this.stall(pool.freeAt, units.stall);
    if (this.multipliesAfterMemory === false && this.followsMemory(unit)) {
      clock.waitUntil(clock.now + 1, PAIRING);
    }
    window.admit();
    if (unit === Unit.Load) this.load(instruction, units);
    else if (unit === Unit.Store) this.store(instruction, units);
    else this.compute(instruction, units);

    const { now } = clock;
    const { doneAt } = timing;
    timing.dispatchedAt = timing.issuedAt = now;
    this.lastUnit = unit;
    pool.holdUntil(units.isPipelined === true ? now + 1 : doneAt);
    units.count(readyAt - inLineSince, now - readyAt, doneAt - now);
    const cycle = window.commit(doneAt + hold, timing.cause);
    if (result.register !== 0) {
      result.replace(unit, now, doneAt);
      result.cause = unit <= Unit.Branch ? DEPENDENCES : timing.cause;
    }
    if (unit === Unit.Load) window.loadQueue.holdUntil(cycle);
    else if (unit === Unit.Store && !this.stallsOnStores) stores.commit(cycle);
    return cycle;
  }

  settle(): number {
    return 0;
  }

  private findOperands(instruction: Executed, operation: Operation): void {
    const { units, third, result } = operation;
    const { unit } = units;
    this.operandsAt = this.clock.now;
    this.awaitOperand(operation.first, unit);
    this.awaitOperand(operation.second, unit);
    if (third.register !== 0) this.awaitOperand(third, unit);
    // Without renaming, a result must at least not overtake an older one for the same register.
    if (result.register >= this.firstInterlocked) this.awaitOperand(result, unit);
    else this.await(result, result.doneAt - units.latency);
    if (this.checksFields === false || instruction.size !== 4) return;
    for (const shift of REGISTER_FIELDS) {
      this.awaitOperand(this.scoreboard.of((instruction.encoding >> shift) & 31), unit);
    }
  }

  private awaitOperand(writer: Writer, user: Unit): void {
    this.await(writer, this.scoreboard.readyAt(writer, user));
  }

  private await(writer: Writer, cycle: number): void {
    if (cycle <= this.operandsAt) return;
    this.operandsAt = cycle;
    this.operandCause = writer.cause;
  }

  private pairs(unit: Unit): boolean {
    if (this.clock.used === 0 || this.pairing === 'any') return true;
    return this.pairing === 'branch-last' ? this.lastUnit !== Unit.Branch : unit === Unit.Alu;
  }

  private followsMemory(unit: Unit): boolean {
    const { now, used } = this.clock;
    return (
      (unit === Unit.Mul || unit === Unit.Div) && used === 0 && this.memoryIssuedAt === now - 1
    );
  }

  /** Holds the clock until a cycle, and through any stop of the pipeline that it runs into. */
  private stall(until: number, cause: number): void {
    const { clock } = this;
    if (clock.now < this.stoppedUntil && later(until, clock.now) >= this.stoppedFrom) {
      clock.stallUntil(this.stoppedFrom, cause, DISCARDED);
      clock.stallUntil(this.stoppedUntil, this.stopCause, DISCARDED);
    }
    if (until > clock.now) clock.stallUntil(until, cause, DISCARDED);
  }

  private compute(instruction: Executed, units: UnitClass): void {
    const { clock, timing } = this;
    clock.restart();
    const latency =
      units.isPlain === true
        ? units.latency
        : this.parts.table.latencyOf(units.unit, instruction) | 0;
    timing.doneAt = clock.now + latency + (this.operandsAt > clock.now ? this.lateAlu : 0);
    timing.cause = units.stall;
    if (units.isBlocking === true) this.stop(clock.now, timing.doneAt, units.stall);
  }

  private load(instruction: Executed, { isBlocking, latency }: UnitClass): void {
    const { clock, timing } = this;
    const { loads, window } = this.parts;
    window.admitLoad();
    this.stall(loads.readyAt(instruction, clock.now), loads.waitCause);
    clock.restart();
    const { now } = clock;
    loads.issue(instruction, now);
    this.memoryIssuedAt = now;
    if (isBlocking) this.stop(now, timing.doneAt, timing.cause);
    // A miss stops the pipeline until the load goes on as a hit would.
    if (timing.depth !== Depth.L1 && this.stallsOnLoads) {
      this.stop(now + 1, timing.doneAt - latency + 1, timing.cause);
    }
  }

  private store(instruction: Executed, units: UnitClass): void {
    const { clock, timing } = this;
    const { memory, stores, window, classes } = this.parts;
    const { address, dataPage } = instruction;
    window.admitStore();
    if (dataPage !== -1) this.stall(memory.dtlb.translate(dataPage, clock.now), DTLB);
    clock.restart();
    const { now } = clock;
    this.memoryIssuedAt = now;
    timing.doneAt = now + units.latency;
    timing.cause = QUICK;
    if (units.isBlocking) this.stop(now, timing.doneAt, units.stall);
    if (!this.stallsOnStores) stores.add(instruction, now, 0, 0);
    else if (!(instruction.traits & Trait.Device)) {
      const missTime =
        memory.store(address, now, instruction.pc) - now - classes[Unit.Load].latency;
      if (memory.servedBy !== Depth.L1) this.stop(now + 1, timing.doneAt + missTime, STORES);
    }
  }

  private stop(from: number, until: number, cause: number): void {
    if (until <= this.stoppedUntil) return;
    if (this.stoppedUntil < from) this.stoppedFrom = from;
    this.stoppedUntil = until;
    this.stopCause = cause;
  }
}
