import { ISSUE_QUEUE, type Queue, REGISTERS } from '../components/queues.ts';
import { earlier, later } from '../components/time.ts';
import { Unit } from '../components/units.ts';
import type { Executed } from '../machine/executed.ts';
import type { Parameters } from '../parameters/schema.ts';
import { slot } from '../recording/counts.ts';
import type { Clock } from './clock.ts';
import { IssueCalendar } from './issue-calendar.ts';
import type { Operation } from './operations.ts';
import type { Parts } from './parts.ts';
import type { Scoreboard } from './scoreboard.ts';
import type { BackEnd, Timing } from './timing.ts';
import { QUICK, type Window } from './window.ts';

const DEPENDENCES = slot('backend.core.dependences');
const DTLB = slot('backend.memory.dtlb');

/** An instruction dispatches when the window has room, and issues when its operands and a unit allow. */
export class OutOfOrder implements BackEnd {
  private readonly clock: Clock;
  private readonly window: Window;
  private readonly timing: Timing;
  private readonly calendar: IssueCalendar;
  private readonly scoreboard: Scoreboard;
  private readonly queueSize: number;
  private readonly queueHold: number;
  private readonly issueDepth: number;
  private readonly commitDepth: number;

  constructor(
    p: Parameters,
    private readonly parts: Parts,
  ) {
    this.clock = parts.clock;
    this.window = parts.window;
    this.timing = parts.timing;
    this.calendar = new IssueCalendar(p, parts.counts);
    this.scoreboard = parts.scoreboard;
    this.queueSize = p['core.issueQueueSize'];
    this.queueHold = p['core.issueQueueHold'];
    this.issueDepth = p['core.issueDepth'];
    this.commitDepth = p['core.commitDepth'];
  }

  time(instruction: Executed, operation: Operation, hold: number): number {
    const { units } = operation;
    if (this.mayLackRoom(operation)) this.admit(operation);
    const operandsAt = later(
      this.clock.now + this.issueDepth,
      this.scoreboard.operandsAt(operation),
    );
    if (units.isPlain === false) {
      if (units.unit === Unit.Load) return this.load(instruction, operation, operandsAt);
      if (units.unit === Unit.Store) return this.store(instruction, operation, operandsAt);
      this.iterate(instruction, operation, operandsAt);
    } else {
      const issuedAt = this.calendar.issue(units, operandsAt);
      this.timing.set(issuedAt, issuedAt + units.latency, units.stall);
    }
    return this.retire(operation, operandsAt, hold);
  }

  settle(): number {
    this.calendar.sweep(this.clock.now - this.queueHold);
    return this.calendar.waiting;
  }

  private mayLackRoom({ units, registers }: Operation): boolean {
    const { window } = this;
    const { now } = this.clock;
    return (
      now < window.rob.freeAt ||
      now < registers.freeAt ||
      this.calendar.waiting >= this.queueSize ||
      (units.unit === Unit.Load ? now < window.loadQueue.freeAt : units.unit === Unit.Store)
    );
  }

  /** Holds the clock until each queue that an instruction needs has room. */
  private admit({ units: { unit }, registers }: Operation): void {
    const { window, calendar, queueSize } = this;
    window.admit();
    if (unit === Unit.Load) window.admitLoad();
    else if (unit === Unit.Store) window.admitStore();
    // The count of the issue queue is brought up to date only when it seems full.
    if (calendar.waiting >= queueSize && this.settle() >= queueSize) {
      this.stall(calendar.nextIssue() + this.queueHold, ISSUE_QUEUE);
    }
    if (registers.freeAt > this.clock.now) this.stall(registers.freeAt, REGISTERS);
    this.clock.restart();
  }

  /** With nothing slow at the head of the ROB, the units and then the chains are to blame. */
  private stall(until: number, queue: Queue): void {
    const { clock, calendar, window } = this;
    const isChained = queue === ISSUE_QUEUE && calendar.issuedLast < 2;
    const otherwise =
      calendar.contendedUntil > clock.now
        ? calendar.contended
        : isChained
          ? DEPENDENCES
          : queue.cause;
    window.stall(earlier(until, window.lastCommitAt), otherwise, queue.full);
    clock.stallUntil(until, otherwise, queue.full);
  }

  /** Counts and commits the instruction that `timing` describes. Returns the cycle of that. */
  private retire(
    { units, result, registers }: Operation,
    operandsAt: number,
    hold: number,
  ): number {
    const { timing } = this;
    const { issuedAt, doneAt } = timing;
    const { now } = this.clock;
    timing.dispatchedAt = now;
    units.count(operandsAt - now, issuedAt - operandsAt, doneAt - issuedAt);
    const cycle = this.window.commit(doneAt + later(this.commitDepth, hold), timing.cause);
    if (result.register !== 0) {
      result.replace(units.unit, issuedAt, doneAt);
      registers.holdUntil(cycle);
    }
    return cycle;
  }

  /** An instruction whose latency varies, or whose unit is not pipelined. */
  private iterate(instruction: Executed, { units }: Operation, operandsAt: number): void {
    const { calendar } = this;
    const latency = this.parts.table.latencyOf(units.unit, instruction) | 0;
    const cycle = calendar.issue(units, operandsAt);
    const doneAt = units.isPipelined ? cycle + latency : calendar.occupy(units, cycle, latency);
    // What it yields to older work is a wait, and no part of its latency.
    this.timing.set(doneAt - latency, doneAt, units.stall);
  }

  private load(instruction: Executed, operation: Operation, operandsAt: number): number {
    const readyAt = this.parts.loads.readyAt(instruction, operandsAt);
    if (this.timing.violatedAt !== 0) return this.replay(instruction, operation);
    const issuedAt = this.calendar.issue(operation.units, readyAt);
    this.parts.loads.issue(instruction, issuedAt);
    const { timing } = this;
    if (readyAt - operandsAt > timing.doneAt - issuedAt) timing.cause = this.parts.loads.waitCause;
    const cycle = this.retire(operation, operandsAt, 0);
    this.window.loadQueue.holdUntil(cycle);
    return cycle;
  }

  private replay(load: Executed, operation: Operation): number {
    this.parts.recovery.replay(this.timing.violatedAt);
    this.timing.violatedAt = 0;
    this.parts.frontEnd.beginBlock(load);
    return this.time(load, operation, 0);
  }

  private store(instruction: Executed, operation: Operation, operandsAt: number): number {
    const { scoreboard } = this;
    const { memory, loads, stores } = this.parts;
    const { units } = operation;
    const { dataPage } = instruction;
    const translatedAt = dataPage === -1 ? operandsAt : memory.dtlb.translate(dataPage, operandsAt);
    const issuedAt = this.calendar.issue(units, translatedAt);
    this.timing.set(issuedAt, issuedAt + units.latency, translatedAt > operandsAt ? DTLB : QUICK);
    loads.noteStore(instruction.pc, issuedAt);
    const data = scoreboard.of(instruction.rs2);
    stores.add(instruction, issuedAt, scoreboard.readyAt(data, Unit.Store), data.issuedAt);
    const cycle = this.retire(operation, operandsAt, 0);
    stores.commit(cycle);
    return cycle;
  }
}
