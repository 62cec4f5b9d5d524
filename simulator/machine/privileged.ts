export const enum Privilege {
  User = 0,
  Supervisor = 1,
  Machine = 3,
}

/** Bits of `mstatus`. */
export const enum Status {
  Sie = 1 << 1,
  Mie = 1 << 3,
  Spie = 1 << 5,
  Mpie = 1 << 7,
  Spp = 1 << 8,
  MppShift = 11,
  Mpp = 3 << 11,
  Fs = 3 << 13,
  Mprv = 1 << 17,
  Sum = 1 << 18,
  Mxr = 1 << 19,
  Tvm = 1 << 20,
  Tw = 1 << 21,
  Tsr = 1 << 22,
}

export const enum Cause {
  MisalignedFetch,
  FetchAccess,
  IllegalInstruction,
  Breakpoint,
  MisalignedLoad,
  LoadAccess,
  MisalignedStore,
  StoreAccess,
  /** Plus the privilege of the caller. */
  EnvironmentCall,
  FetchPage = 12,
  LoadPage = 13,
  StorePage = 15,
}

/** The registers of one privilege mode that a trap reads and writes. */
export class TrapRegisters {
  /** Null until the program installs a handler. */
  vector: bigint | null = null;
  returnPc = 0n;
  cause = 0n;
  value = 0n;
}

/** The control and status registers that have an effect. */
export class ControlState {
  privilege = Privilege.Machine;
  /** Floating point starts enabled, as the specification allows and lenient cores do. */
  status: number = Status.Fs;
  delegatedExceptions = 0;
  delegatedInterrupts = 0;
  enabledInterrupts = 0;
  pendingInterrupts = 0;
  satp = 0n;
  /** What writes have added to the cycle and instruction counters. */
  cycleOffset = 0n;
  instretOffset = 0n;
  readonly machine = new TrapRegisters();
  readonly supervisor = new TrapRegisters();
  /** The registers that only store a value, by number. */
  readonly storage = new Map<number, bigint>();

  get isPaging(): boolean {
    return this.satp >> 60n !== 0n;
  }

  /** The privilege that loads and stores are checked with. */
  get dataPrivilege(): Privilege {
    return this.status & Status.Mprv
      ? (this.status & Status.Mpp) >> Status.MppShift
      : this.privilege;
  }
}
