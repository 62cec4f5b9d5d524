import { CSR } from '../isa/names.ts';
import type { Hart } from './hart.ts';
import { type ControlState, Privilege, Status, type TrapRegisters } from './privileged.ts';

/** How one register is accessed. `cycle` is the time, for the registers that are `timed`. */
export interface Csr {
  read(hart: Hart, cycle: number): bigint;
  write?(hart: Hart, value: bigint, cycle: number): void;
  timed?: boolean;
  /** For a register that only some harts have, or only in some states. */
  exists?(hart: Hart): boolean;
}

const SUPERVISOR_STATUS =
  Status.Sie | Status.Spie | Status.Spp | Status.Fs | Status.Sum | Status.Mxr;
const MACHINE_STATUS =
  SUPERVISOR_STATUS |
  Status.Mie |
  Status.Mpie |
  Status.Mpp |
  Status.Mprv |
  Status.Tvm |
  Status.Tw |
  Status.Tsr;
const SUPERVISOR_SOFTWARE_INTERRUPT = 0x002;
const SUPERVISOR_INTERRUPTS = 0x222;
const ALL_INTERRUPTS = 0xaaa;
const DELEGABLE_EXCEPTIONS = 0xb3ff;
const SV39 = 8n;
const DEBUG_TRIGGERS = [0x7a0, 0x7a1, 0x7a2, 0x7a3];

const lowBits = (value: bigint) => Number(BigInt.asIntN(32, value));
const merged = (old: number, value: bigint, mask: number) =>
  (old & ~mask) | (lowBits(value) & mask);
const range = (first: number, count: number) => Array.from({ length: count }, (_, i) => first + i);
const isRv32 = ({ isa }: Hart) => isa.xlen === 32;

const zero: Csr = { read: () => 0n, write: () => {} };

export const plainStorage = (number: number): Csr => ({
  read: ({ control }) => control.storage.get(number) ?? 0n,
  write: ({ control }, value) => control.storage.set(number, value),
});

function status(mask: number, wordSizes: bigint): Csr {
  return {
    read({ control, isa }) {
      const dirty = control.status & Status.Fs ? 1n << BigInt(isa.xlen - 1) : 0n;
      return BigInt(control.status & mask) | dirty | (isa.xlen === 64 ? wordSizes << 32n : 0n);
    },
    write(hart, value) {
      const { control } = hart;
      let bits = merged(control.status, value, mask);
      // Floating-point state is either off or dirty, and there is no privilege 2.
      if (bits & Status.Fs) bits |= Status.Fs;
      if ((bits & Status.Mpp) >> Status.MppShift === 2) bits &= ~Status.Mpp;
      const changed = bits ^ control.status;
      const translation = control.isPaging ? Status.Mprv | Status.Mpp | Status.Sum | Status.Mxr : 0;
      control.status = bits;
      if (changed & (Status.Fs | translation)) hart.flushTranslations();
    },
  };
}

type Bits =
  'delegatedExceptions' | 'delegatedInterrupts' | 'enabledInterrupts' | 'pendingInterrupts';

function bitSet(field: Bits, writable: number, visible = (_: ControlState) => -1): Csr {
  return {
    read: ({ control }) => BigInt(control[field] & visible(control)),
    write({ control }, value) {
      control[field] = merged(control[field], value, writable & visible(control));
    },
  };
}

/** The vector, return PC, cause and value registers, which have the same offsets in both modes. */
function trapRegisters(mode: 'machine' | 'supervisor', base: number): [number, Csr][] {
  const field = (name: keyof TrapRegisters, mask: (hart: Hart) => bigint): Csr => ({
    read: ({ control }) => control[mode][name] ?? 0n,
    write(hart, value) {
      hart.control[mode][name] = value & mask(hart);
    },
  });
  const offset = base - CSR.mstatus;
  return [
    [CSR.mtvec + offset, field('vector', () => ~2n)],
    [CSR.mepc + offset, field('returnPc', ({ isa }) => (isa.extensions.has('c') ? ~1n : ~3n))],
    [CSR.mcause + offset, field('cause', () => -1n)],
    [CSR.mtval + offset, field('value', () => -1n)],
  ];
}

/** A counter, or with a `shift` of 32 its high half on RV32. */
function counter(offset: 'cycleOffset' | 'instretOffset', shift: bigint): Csr {
  const timed = offset === 'cycleOffset';
  const whole = (hart: Hart, cycle: number) =>
    BigInt(timed ? cycle : hart.instret) + hart.control[offset];
  return {
    timed,
    exists: (hart) => shift === 0n || isRv32(hart),
    read: (hart, cycle) => BigInt.asUintN(hart.isa.xlen, whole(hart, cycle) >> shift),
    write(hart, value, cycle) {
      // The write takes the place of this instruction's own count.
      hart.control[offset] += ((value - this.read(hart, cycle)) << shift) - (timed ? 0n : 1n);
    },
  };
}

const misa: Csr = {
  ...zero,
  read({ isa }) {
    const letters = [...isa.extensions, 's', 'u'].filter((name) => name.length === 1);
    const bits = letters.reduce((sum, letter) => sum | (1 << (letter.charCodeAt(0) - 97)), 0);
    return (BigInt(isa.xlen / 32) << BigInt(isa.xlen - 2)) | BigInt(bits);
  },
};

const satp: Csr = {
  exists: ({ control }) =>
    control.privilege === Privilege.Machine || !(control.status & Status.Tvm),
  read: ({ control }) => control.satp,
  write(hart, value) {
    const mode = value >> (isRv32(hart) ? 31n : 60n);
    // A write that names an unsupported mode has no effect.
    if (mode !== 0n && mode !== SV39) return;
    hart.control.satp = value;
    hart.flushTranslations();
  },
};

const delegated = (control: ControlState) => control.delegatedInterrupts;
const all = (numbers: number[], csrOf: (number: number) => Csr) =>
  numbers.map((number): [number, Csr] => [number, csrOf(number)]);

/** All but those of floating point. */
export const CSRS: ReadonlyMap<number, Csr> = new Map([
  [CSR.sstatus, status(SUPERVISOR_STATUS, 0b10n)],
  [CSR.mstatus, status(MACHINE_STATUS, 0b1010n)],
  [CSR.mstatush, { ...zero, exists: isRv32 }],
  [CSR.misa, misa],
  [CSR.satp, satp],
  [CSR.medeleg, bitSet('delegatedExceptions', DELEGABLE_EXCEPTIONS)],
  [CSR.mideleg, bitSet('delegatedInterrupts', SUPERVISOR_INTERRUPTS)],
  [CSR.mie, bitSet('enabledInterrupts', ALL_INTERRUPTS)],
  [CSR.mip, bitSet('pendingInterrupts', SUPERVISOR_INTERRUPTS)],
  [CSR.sie, bitSet('enabledInterrupts', SUPERVISOR_INTERRUPTS, delegated)],
  [CSR.sip, bitSet('pendingInterrupts', SUPERVISOR_SOFTWARE_INTERRUPT, delegated)],
  ...trapRegisters('machine', CSR.mstatus),
  ...trapRegisters('supervisor', CSR.sstatus),
  ...all([CSR.mcycle, CSR.cycle, CSR.time], () => counter('cycleOffset', 0n)),
  ...all([CSR.mcycleh, CSR.cycleh, CSR.timeh], () => counter('cycleOffset', 32n)),
  ...all([CSR.minstret, CSR.instret], () => counter('instretOffset', 0n)),
  ...all([CSR.minstreth, CSR.instreth], () => counter('instretOffset', 32n)),
  ...all([CSR.mscratch, CSR.sscratch, CSR.mcounteren, CSR.scounteren], plainStorage),
  // Memory protection is stored, so that start-up code can set it, and is not enforced.
  ...all([CSR.menvcfg, CSR.senvcfg, ...range(0x3a0, 16 + 64)], plainStorage),
  ...all([CSR.mcountinhibit, ...range(CSR.mvendorid, 5), ...DEBUG_TRIGGERS], () => zero),
  // The event selectors and counters of the performance monitor.
  ...all(
    [0x323, 0xb03, 0xb83, 0xc03, 0xc83].flatMap((first) => range(first, 29)),
    () => zero,
  ),
]);
