import type { MemorySystem } from '../components/memory/memory-system.ts';
import { UNIT_STALLS, Unit, type UnitTable } from '../components/units.ts';
import { Registers } from '../isa/kinds.ts';
import type { Executed } from '../machine/executed.ts';
import type { Parameters } from '../parameters/schema.ts';
import { slot } from '../recording/counts.ts';
import type { Clock } from './clock.ts';
import { Fifo } from './fifo.ts';
import { IssueCalendar } from './issue-calendar.ts';
import type { Loads } from './loads.ts';
import type { Parts } from './parts.ts';
import { Scoreboard } from './scoreboard.ts';
import type { Stores } from './stores.ts';
import type { BackEnd, Timing } from './timing.ts';
import { Limit, type Window } from './window.ts';

const ISSUE_QUEUE = new Limit('issueQueue');
const REGISTERS = new Limit('registers');
const DEPENDENCES = slot('backend.core.dependences');
const DTLB = slot('backend.memory.dtlb');
const QUICK = UNIT_STALLS[Unit.Alu];
const ARCHITECTURAL_REGISTERS = 32;

/** An instruction dispatches when the window has room, and issues when its operands and a unit allow. */
export class OutOfOrder implements BackEnd {
  private readonly clock: Clock;
  private readonly window: Window;
  private readonly loads: Loads;
  private readonly stores: Stores;
  private readonly memory: MemorySystem;
  private readonly units: UnitTable;
  private readonly timing: Timing;
  private readonly calendar: IssueCalendar;
  private readonly scoreboard: Scoreboard;
  private readonly integerRegisters: Fifo;
  private readonly floatRegisters: Fifo;
  private readonly queueSize: number;
  private readonly issueDepth: number;
  private readonly commitDepth: number;
  private readonly splitsStores: boolean;
  private sweptTo = 0;
  /** The slot cause of the last unit that turned a ready instruction away, and until when it did. */
  private contended = QUICK;
  private contendedUntil = 0;

  constructor(p: Parameters, parts: Parts) {
    this.clock = parts.clock;
    this.window = parts.window;
    this.loads = parts.loads;
    this.stores = parts.stores;
    this.memory = parts.memory;
    this.units = parts.units;
    this.timing = parts.timing;
    this.calendar = new IssueCalendar(p, parts.units, parts.counts);
    this.scoreboard = new Scoreboard(p, parts.units, 1);
    this.integerRegisters = new Fifo(p['core.intRegisters'] - ARCHITECTURAL_REGISTERS);
    this.floatRegisters = new Fifo(p['core.floatRegisters'] - ARCHITECTURAL_REGISTERS);
    this.queueSize = p['core.issueQueueSize'];
    this.issueDepth = p['core.issueDepth'];
    this.commitDepth = p['core.commitDepth'];
    this.splitsStores = p['lsu.splitStores'];
  }

  schedule(instruction: Executed, unit: Unit): void {
    const { timing, scoreboard, units } = this;
    const { rd } = instruction;
    const now = this.dispatch(unit, rd);
    let operandsAt = Math.max(now + this.issueDepth, scoreboard.readyAt(instruction.rs1, unit));
    if (unit !== Unit.Store || !this.splitsStores)
      operandsAt = Math.max(operandsAt, scoreboard.readyAt(instruction.rs2, unit));
    if (instruction.rs3 !== 0)
      operandsAt = Math.max(operandsAt, scoreboard.readyAt(instruction.rs3, unit));
    if (rd >= scoreboard.firstFalse)
      operandsAt = Math.max(operandsAt, scoreboard.readyAt(rd, unit));
    timing.dispatchedAt = timing.waitingSince = now;
    timing.operandsAt = operandsAt;

    if (unit === Unit.Load) this.load(instruction, operandsAt);
    else if (unit === Unit.Store) this.store(instruction, operandsAt);
    else {
      const issuedAt = this.issue(unit, operandsAt);
      const latency = units.latencyOf(unit, instruction);
      const shared = units.sharesWith[unit];
      timing.doneAt = units.isPipelined[shared]
        ? issuedAt + latency
        : this.calendar.occupy(shared, issuedAt, latency);
      timing.cause = UNIT_STALLS[unit];
    }
  }

  commit(instruction: Executed, unit: Unit, notBefore: number): number {
    const { timing } = this;
    const { rd } = instruction;
    const cycle = this.window.commit(
      unit,
      Math.max(timing.doneAt + this.commitDepth, notBefore),
      timing.cause,
    );
    if (rd !== 0) {
      this.scoreboard.write(instruction, unit, timing);
      (rd < Registers.FirstFloat ? this.integerRegisters : this.floatRegisters).holdUntil(cycle);
    } else if (unit === Unit.Store) this.stores.commit(cycle);
    return cycle;
  }

  settle(): void {
    this.sweptTo = this.clock.now;
    this.calendar.sweep(this.sweptTo);
  }

  private dispatch(unit: Unit, rd: number): number {
    const { clock, calendar, window } = this;
    window.admit(clock, unit);
    if (clock.now !== this.sweptTo) this.settle();
    if (calendar.waiting >= this.queueSize) this.stall(calendar.nextIssue(), ISSUE_QUEUE);
    const { freeAt } = rd < Registers.FirstFloat ? this.integerRegisters : this.floatRegisters;
    if (freeAt > clock.now && rd !== 0) this.stall(freeAt, REGISTERS);
    clock.restart();
    if (clock.now !== this.sweptTo) this.settle();
    return clock.now;
  }

  /** With nothing slow at the head of the ROB, the units and then the chains are to blame. */
  private stall(until: number, limit: Limit): void {
    const { clock, calendar } = this;
    const isChained = limit === ISSUE_QUEUE && calendar.issuedLast < 2;
    const otherwise =
      this.contendedUntil > clock.now ? this.contended : isChained ? DEPENDENCES : limit.cause;
    this.window.stall(clock, until, otherwise, limit.full);
  }

  private issue(unit: Unit, readyAt: number): number {
    const cycle = this.calendar.issue(this.units.sharesWith[unit], readyAt);
    if (cycle > readyAt) {
      this.contended = UNIT_STALLS[unit];
      this.contendedUntil = cycle;
    }
    this.timing.issuedAt = cycle;
    return cycle;
  }

  private load(instruction: Executed, operandsAt: number): void {
    const { loads, timing } = this;
    const readyAt = loads.readyAt(instruction, operandsAt);
    if (timing.violatedAt !== 0) return;
    const issuedAt = this.issue(Unit.Load, readyAt);
    loads.issue(instruction, issuedAt);
    if (readyAt - operandsAt > timing.doneAt - issuedAt) timing.cause = loads.waitCause;
  }

  private store(instruction: Executed, operandsAt: number): void {
    const { timing, scoreboard } = this;
    const { dataPage, rs2 } = instruction;
    const translatedAt =
      dataPage === -1 ? operandsAt : this.memory.dtlb.translate(dataPage, operandsAt);
    const issuedAt = this.issue(Unit.Store, translatedAt);
    timing.doneAt = issuedAt + 1;
    timing.cause = translatedAt > operandsAt ? DTLB : QUICK;
    this.loads.noteStore(instruction.pc, issuedAt);
    this.stores.add(
      instruction,
      issuedAt,
      scoreboard.readyAt(rs2, Unit.Store),
      scoreboard.issuedAt[rs2],
    );
  }
}
