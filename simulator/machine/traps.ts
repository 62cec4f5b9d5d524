import { Kind, Trait } from '../isa/kinds.ts';
import { Step } from './executed.ts';
import { describe, failure, remedyFor } from './failures.ts';
import { type Hart, NO_RESERVATION } from './hart.ts';
import { Cause, Privilege, Status } from './privileged.ts';

/** More than a chain of handlers in different modes can explain. */
const MAX_TRAPS_IN_A_ROW = 8;
/** From the highest priority down: external, software and timer, of M and then of S. */
const INTERRUPTS = [11, 3, 7, 9, 1, 5];

function enterHandler(
  hart: Hart,
  toSupervisor: boolean,
  cause: bigint,
  value: bigint,
  vectorIndex: number,
): void {
  const { control } = hart;
  const { status, privilege } = control;
  const registers = toSupervisor ? control.supervisor : control.machine;
  registers.returnPc = hart.widePc;
  registers.cause = cause;
  registers.value = value;
  if (toSupervisor) {
    const saved = (status & Status.Sie ? Status.Spie : 0) | (privilege ? Status.Spp : 0);
    control.status = (status & ~(Status.Sie | Status.Spie | Status.Spp)) | saved;
  } else {
    const saved = (status & Status.Mie ? Status.Mpie : 0) | (privilege << Status.MppShift);
    control.status = (status & ~(Status.Mie | Status.Mpie | Status.Mpp)) | saved;
  }
  const vector = registers.vector ?? 0n;
  changeMode(hart, toSupervisor ? Privilege.Supervisor : Privilege.Machine);
  hart.jumpTo((vector & ~3n) + (vector & 1n ? BigInt(4 * vectorIndex) : 0n));
}

function changeMode(hart: Hart, privilege: Privilege): void {
  hart.control.privilege = privilege;
  hart.reservation = NO_RESERVATION;
  if (hart.control.isPaging) hart.flushTranslations();
}

/** Takes an exception at the current instruction, or throws if the program has no handler for it. */
export function raise(hart: Hart, cause: Cause, value: bigint): Step {
  if (hart.onWrongPath) return Step.Blocked;
  const { control } = hart;
  const toSupervisor =
    control.privilege !== Privilege.Machine && ((control.delegatedExceptions >> cause) & 1) === 1;
  hart.trapsInARow = hart.lastTrapAt === hart.instret ? hart.trapsInARow + 1 : 1;
  hart.lastTrapAt = hart.instret;
  if (hart.trapsInARow > MAX_TRAPS_IN_A_ROW) {
    throw failure(hart, describe(hart, cause, value), ', where the trap handler itself begins');
  }
  if ((toSupervisor ? control.supervisor : control.machine).vector === null) {
    throw failure(hart, describe(hart, cause, value), remedyFor(hart, cause));
  }
  const executed = hart.exceptional();
  if (executed.pc !== hart.pc) executed.pc = executed.fetchAddress = hart.pc;
  executed.kind = Kind.System;
  executed.traits = Trait.Trapped;
  executed.rd = executed.accessSize = 0;
  enterHandler(hart, toSupervisor, BigInt(cause), value, 0);
  return Step.Done;
}

export function raiseIllegal(hart: Hart): Step {
  return raise(hart, Cause.IllegalInstruction, BigInt(hart.executed.encoding >>> 0));
}

/**
 * Retires an instruction that may have unmasked an interrupt, and takes it. No device interrupts,
 * so only the program's own writes make one pending.
 */
export function retireAndInterrupt(hart: Hart): Step {
  const outcome = hart.retire();
  const { privilege, status, pendingInterrupts, enabledInterrupts, delegatedInterrupts } =
    hart.control;
  const takes = (mode: Privilege, enable: Status) =>
    privilege < mode || (privilege === mode && status & enable);
  const ready = pendingInterrupts & enabledInterrupts;
  const forMachine = takes(Privilege.Machine, Status.Mie) ? ready & ~delegatedInterrupts : 0;
  const forSupervisor = takes(Privilege.Supervisor, Status.Sie) ? ready & delegatedInterrupts : 0;
  const taken = INTERRUPTS.find((number) => ((forMachine || forSupervisor) >> number) & 1);
  if (taken !== undefined) {
    enterHandler(
      hart,
      forMachine === 0,
      (1n << BigInt(hart.isa.xlen - 1)) | BigInt(taken),
      0n,
      taken,
    );
  }
  return outcome;
}

/** `mret` or `sret`, once it is known to be legal. */
export function returnFromTrap(hart: Hart, from: Privilege): Step {
  const { control } = hart;
  let { status } = control;
  let privilege: Privilege;
  if (from === Privilege.Machine) {
    privilege = (status & Status.Mpp) >> Status.MppShift;
    status =
      (status & ~(Status.Mie | Status.Mpp)) | Status.Mpie | (status & Status.Mpie ? Status.Mie : 0);
  } else {
    privilege = status & Status.Spp ? Privilege.Supervisor : Privilege.User;
    status =
      (status & ~(Status.Sie | Status.Spp)) | Status.Spie | (status & Status.Spie ? Status.Sie : 0);
  }
  control.status = privilege === Privilege.Machine ? status : status & ~Status.Mprv;
  changeMode(hart, privilege);
  hart.jumpTo((from === Privilege.Machine ? control.machine : control.supervisor).returnPc);
  return retireAndInterrupt(hart);
}
