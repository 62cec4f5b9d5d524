import { CSR } from '../../isa/names.ts';
import { Op } from '../../isa/op.ts';
import { CSRS, plainStorage } from '../csrs.ts';
import { Step } from '../executed.ts';
import { type Field, fcsrOf, floatFieldOf, setFcsr } from '../float/control.ts';
import type { Hart } from '../hart.ts';
import { writesCsr } from '../predecode.ts';
import { Cause, Privilege, Status } from '../privileged.ts';
import { raise, raiseIllegal, retireAndInterrupt, returnFromTrap } from '../traps.ts';

/** Below machine mode, each higher mode must have enabled a user counter. */
function isCounterHidden({ control: { privilege, storage } }: Hart, number: number): boolean {
  if ((number & 0xf60) !== CSR.cycle || privilege === Privilege.Machine) return false;
  const enables = (csr: number) => ((storage.get(csr) ?? 0n) >> BigInt(number & 31)) & 1n;
  return !enables(CSR.mcounteren) || (privilege === Privilege.User && !enables(CSR.scounteren));
}

/** Compilers save and restore the flags around comparisons, so this is common, and needs no BigInt. */
function accessFloatControl(hart: Hart, op: Op, { shift, mask }: Field): Step {
  const { rd, rs1, immediate } = hart.executed;
  const whole = fcsrOf(hart);
  const operand = ((hart.halves[2 * rs1] | immediate) & mask) << shift;
  const cleared = op === Op.Csrrw ? mask << shift : op === Op.Csrrc ? operand : 0;
  setFcsr(hart, (whole & ~cleared) | (op === Op.Csrrc ? 0 : operand));
  hart.set(rd, (whole >> shift) & mask, 0);
  return hart.retire();
}

function accessCsr(hart: Hart, op: Op, cycle: number | null): Step {
  const { encoding, rd, rs1, immediate } = hart.executed;
  const field = floatFieldOf(hart, encoding);
  if (field) return accessFloatControl(hart, op, field);
  const number = encoding >>> 20;
  const writes = writesCsr(op, encoding);
  const isCustom = !CSRS.has(number) && hart.control.storage.has(number);
  const csr = isCustom ? plainStorage(number) : CSRS.get(number);
  const isPrivileged = !isCustom && ((number >> 8) & 3) > hart.control.privilege;
  const isReadOnly = number >> 10 === 3;
  if (
    !csr ||
    csr.exists?.(hart) === false ||
    isPrivileged ||
    (writes && isReadOnly) ||
    isCounterHidden(hart, number)
  ) {
    return raiseIllegal(hart);
  }
  if (hart.onWrongPath && (writes || csr.timed)) return Step.Blocked;
  if (csr.timed && cycle === null) return Step.NeedsCycle;
  const old = csr.read(hart, cycle ?? 0);
  if (writes) {
    const operand = hart.unsigned(rs1) | BigInt(immediate);
    const value = op === Op.Csrrw ? operand : op === Op.Csrrs ? old | operand : old & ~operand;
    csr.write?.(hart, value, cycle ?? 0);
  }
  hart.setWide(rd, old);
  return writes ? retireAndInterrupt(hart) : hart.retire();
}

/** Whether supervisor mode may do something that a bit of `mstatus` can forbid it. */
function supervisorMay({ control: { privilege, status } }: Hart, forbiddenBy: Status): boolean {
  return (
    privilege === Privilege.Machine ||
    (privilege === Privilege.Supervisor && !(status & forbiddenBy))
  );
}

/** `cycle` is null unless the instruction has already answered `Step.NeedsCycle`. */
export function executeSystem(hart: Hart, op: Op, cycle: number | null): Step {
  if (op === Op.Fence) return hart.retire();
  if (op === Op.Csrrw || op === Op.Csrrs || op === Op.Csrrc) return accessCsr(hart, op, cycle);
  if (hart.onWrongPath) return Step.Blocked;
  const { control, environment, executed } = hart;
  switch (op) {
    case Op.FenceI:
      hart.code.flush();
      return hart.retire();
    case Op.SfenceVma:
      if (!supervisorMay(hart, Status.Tvm)) return raiseIllegal(hart);
      hart.flushTranslations();
      return hart.retire();
    case Op.Wfi:
      return supervisorMay(hart, Status.Tw) ? hart.retire() : raiseIllegal(hart);
    case Op.Mret:
      return control.privilege === Privilege.Machine
        ? returnFromTrap(hart, Privilege.Machine)
        : raiseIllegal(hart);
    case Op.Sret:
      return supervisorMay(hart, Status.Tsr)
        ? returnFromTrap(hart, Privilege.Supervisor)
        : raiseIllegal(hart);
    case Op.Ebreak:
      return (
        environment.serve(executed.encoding, cycle) ?? raise(hart, Cause.Breakpoint, hart.widePc)
      );
    case Op.Ecall:
      return (
        environment.serve(executed.encoding, cycle) ??
        raise(hart, Cause.EnvironmentCall + control.privilege, 0n)
      );
    default:
      return environment.serve(executed.encoding, cycle) ?? raiseIllegal(hart);
  }
}
