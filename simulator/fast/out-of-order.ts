import { Unit } from '../components/units.ts';
import { Registers } from '../isa/kinds.ts';
import type { Executed } from '../machine/executed.ts';
import type { Parameters } from '../parameters/schema.ts';
import { slot } from '../recording/counts.ts';
import type { Clock } from './clock.ts';
import { Fifo } from './fifo.ts';
import { IssueCalendar } from './issue-calendar.ts';
import type { Parts } from './parts.ts';
import { Scoreboard } from './scoreboard.ts';
import type { BackEnd, Timing } from './timing.ts';
import type { UnitClass } from './unit-class.ts';
import { Limit, QUICK, type Window } from './window.ts';

const ISSUE_QUEUE = new Limit('issueQueue');
const REGISTERS = new Limit('registers');
const DEPENDENCES = slot('backend.core.dependences');
const DTLB = slot('backend.memory.dtlb');
const ARCHITECTURAL_REGISTERS = 32;

/** An instruction dispatches when the window has room, and issues when its operands and a unit allow. */
export class OutOfOrder implements BackEnd {
  private readonly clock: Clock;
  private readonly window: Window;
  private readonly timing: Timing;
  private readonly calendar: IssueCalendar;
  private readonly scoreboard: Scoreboard;
  private readonly integerRegisters: Fifo;
  private readonly floatRegisters: Fifo;
  private readonly queueSize: number;
  private readonly queueHold: number;
  private readonly issueDepth: number;
  private readonly commitDepth: number;
  /** The class that issues without its second operand: stores, if they are split. */
  private readonly split: Unit;

  constructor(
    p: Parameters,
    private readonly parts: Parts,
  ) {
    this.clock = parts.clock;
    this.window = parts.window;
    this.timing = parts.timing;
    this.calendar = new IssueCalendar(p, parts.counts);
    this.scoreboard = new Scoreboard(p, parts.table, 1);
    this.integerRegisters = new Fifo(p['core.intRegisters'] - ARCHITECTURAL_REGISTERS);
    this.floatRegisters = new Fifo(p['core.floatRegisters'] - ARCHITECTURAL_REGISTERS);
    this.queueSize = p['core.issueQueueSize'];
    this.queueHold = p['core.issueQueueHold'];
    this.issueDepth = p['core.issueDepth'];
    this.commitDepth = p['core.commitDepth'];
    this.split = p['lsu.splitStores'] ? Unit.Store : Unit.Count;
  }

  time(instruction: Executed, units: UnitClass, hold: number): number {
    const { clock, window, calendar, scoreboard, timing } = this;
    const { rd, rs3 } = instruction;
    const { unit } = units;
    const registers = rd < Registers.FirstFloat ? this.integerRegisters : this.floatRegisters;
    if (
      clock.now < Math.max(window.rob.oldest.freeAt, registers.oldest.freeAt) ||
      unit >= Unit.Load ||
      calendar.waiting >= this.queueSize
    ) {
      this.admit(unit, rd === 0 ? 0 : registers.oldest.freeAt);
    }
    clock.restart();

    const { now } = clock;
    let operandsAt = Math.max(now + this.issueDepth, scoreboard.readyAt(instruction.rs1, unit));
    if (unit !== this.split)
      operandsAt = Math.max(operandsAt, scoreboard.readyAt(instruction.rs2, unit));
    if (rs3 !== 0) operandsAt = Math.max(operandsAt, scoreboard.readyAt(rs3, unit));
    if (rd >= scoreboard.firstFalse)
      operandsAt = Math.max(operandsAt, scoreboard.readyAt(rd, unit));
    timing.dispatchedAt = now;
    if (units.isPlain === true) {
      timing.issuedAt = calendar.issue(units, operandsAt);
      timing.doneAt = timing.issuedAt + units.latency;
      timing.cause = units.stall;
    } else if (unit === Unit.Load) {
      this.load(instruction, units, operandsAt);
      if (timing.violatedAt !== 0) return this.replay(instruction, units);
    } else if (unit === Unit.Store) this.store(instruction, units, operandsAt);
    else this.iterate(instruction, units, operandsAt);

    const { issuedAt, doneAt } = timing;
    units.instructions++;
    units.cycles += doneAt - issuedAt;
    units.operandCycles += operandsAt - now;
    units.waitCycles += issuedAt - operandsAt;
    const cycle = window.commit(doneAt + Math.max(this.commitDepth, hold), timing.cause);
    if (rd !== 0) {
      scoreboard.write(rd, unit, issuedAt, doneAt);
      registers.holdUntil(cycle);
    }
    if (unit === Unit.Load) window.loadQueue.holdUntil(cycle);
    else if (unit === Unit.Store) this.parts.stores.commit(cycle);
    return cycle;
  }

  settle(): number {
    this.calendar.sweep(this.clock.now - this.queueHold);
    return this.calendar.waiting;
  }

  /** Holds the clock until each queue that an instruction needs has room. */
  private admit(unit: Unit, registerFreeAt: number): void {
    const { window, calendar, queueSize } = this;
    window.admit();
    if (unit === Unit.Load) window.admitLoad();
    else if (unit === Unit.Store) window.admitStore();
    // The count of the issue queue is brought up to date only when it seems full.
    if (calendar.waiting >= queueSize && this.settle() >= queueSize) {
      this.stall(calendar.nextIssue() + this.queueHold, ISSUE_QUEUE);
    }
    if (registerFreeAt > this.clock.now) this.stall(registerFreeAt, REGISTERS);
  }

  /** With nothing slow at the head of the ROB, the units and then the chains are to blame. */
  private stall(until: number, limit: Limit): void {
    const { clock, calendar, window } = this;
    const isChained = limit === ISSUE_QUEUE && calendar.issuedLast < 2;
    const otherwise =
      calendar.contendedUntil > clock.now
        ? calendar.contended
        : isChained
          ? DEPENDENCES
          : limit.cause;
    window.stall(Math.min(until, window.lastCommitAt), otherwise, limit.full);
    clock.stallUntil(until, otherwise, limit.full);
  }

  /** An instruction whose latency varies, or whose unit is not pipelined. */
  private iterate(instruction: Executed, units: UnitClass, operandsAt: number): void {
    const { calendar, timing } = this;
    const latency = this.parts.table.latencyOf(units.unit, instruction) | 0;
    const cycle = calendar.issue(units, operandsAt);
    timing.doneAt = units.isPipelined ? cycle + latency : calendar.occupy(units, cycle, latency);
    // What it yields to older work is a wait, and no part of its latency.
    timing.issuedAt = timing.doneAt - latency;
    timing.cause = units.stall;
  }

  private load(instruction: Executed, units: UnitClass, operandsAt: number): void {
    const { timing } = this;
    const { loads } = this.parts;
    const readyAt = loads.readyAt(instruction, operandsAt);
    if (timing.violatedAt !== 0) return;
    timing.issuedAt = this.calendar.issue(units, readyAt);
    loads.issue(instruction, timing.issuedAt);
    if (readyAt - operandsAt > timing.doneAt - timing.issuedAt) timing.cause = loads.waitCause;
  }

  private replay(load: Executed, units: UnitClass): number {
    this.parts.recovery.replay(this.timing.violatedAt);
    this.timing.violatedAt = 0;
    this.parts.frontEnd.beginBlock(load);
    return this.time(load, units, 0);
  }

  private store(instruction: Executed, units: UnitClass, operandsAt: number): void {
    const { timing, scoreboard } = this;
    const { memory, loads, stores } = this.parts;
    const { dataPage, rs2 } = instruction;
    const translatedAt = dataPage === -1 ? operandsAt : memory.dtlb.translate(dataPage, operandsAt);
    const issuedAt = this.calendar.issue(units, translatedAt);
    timing.issuedAt = issuedAt;
    timing.doneAt = issuedAt + units.latency;
    timing.cause = translatedAt > operandsAt ? DTLB : QUICK;
    loads.noteStore(instruction.pc, issuedAt);
    stores.add(
      instruction,
      issuedAt,
      scoreboard.readyAt(rs2, Unit.Store),
      scoreboard.of(rs2).issuedAt,
    );
  }
}
