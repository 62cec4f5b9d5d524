import { Random } from '../../../analysis/vocabulary/random.ts';
import { CSR } from '../../isa/names.ts';
import { LAYOUTS } from '../elf-format.ts';
import { Access, type Environment } from '../environment.ts';
import { Step } from '../executed.ts';
import type { Hart } from '../hart.ts';
import { pack, textAt } from '../marshalling.ts';
import { Page } from '../memory.ts';
import { Privilege } from '../privileged.ts';
import { AddressSpace, STACK_TOP } from './address-space.ts';
import { Errno } from './errors.ts';
import { Files } from './files.ts';
import { SYSTEM_CALLS, TIMED_CALLS } from './system-calls.ts';

export interface ProcessInputs {
  /** The arguments after the program's name. */
  args?: string[];
  stdin?: Uint8Array;
  /** The contents of the files that the program may read, by the path that it opens. */
  files?: Record<string, Uint8Array>;
}

const ECALL = 0x00000073;
const [SP, A0, A7] = [2, 10, 17];

const enum Auxiliary {
  End = 0,
  Headers = 3,
  HeaderSize = 4,
  HeaderCount = 5,
  PageSize = 6,
  Entry = 9,
  ClockTicks = 17,
  Random = 25,
}

/** A single-threaded Linux process in user mode, whose system calls never reach the host. */
export class Process implements Environment {
  readonly isPaged = true;
  readonly space: AddressSpace;
  readonly files: Files;
  /** Set by a call that only glibc and musl make. On RV32, newlib's `lseek` differs from theirs. */
  hasLinuxLibrary = false;
  private readonly random = new Random(0);

  constructor(
    readonly hart: Hart,
    { args = [], stdin = new Uint8Array(0), files = {} }: ProcessInputs,
    readonly print: (byte: number) => void,
  ) {
    this.space = new AddressSpace(hart);
    this.files = new Files(stdin, files);
    hart.control.privilege = Privilege.User;
    hart.control.storage.set(CSR.mcounteren, -1n).set(CSR.scounteren, -1n);
    // The name is fixed, so that renaming a file moves no address and changes no timing.
    this.buildStack(['program', ...args]);
  }

  allows(page: number, access: Access): boolean {
    return this.space.allows(page, access);
  }

  watches(): boolean {
    return false;
  }

  isDevice(): boolean {
    return false;
  }

  stored(): void {}

  idle(): void {}

  save(): () => void {
    const parts = [this.space.save(), this.files.save()];
    return () => {
      for (const restore of parts) restore();
    };
  }

  serve(encoding: number, cycle: number | null): Step | null {
    if (encoding !== ECALL) return null;
    const { hart } = this;
    const number = hart.halves[2 * A7];
    const args = [0, 1, 2, 3, 4, 5].map((i) => Number(hart.unsigned(A0 + i)));
    const timed = TIMED_CALLS[number];
    if (timed && cycle === null) return Step.NeedsCycle;
    const result = timed ? timed(this, args, cycle ?? 0) : SYSTEM_CALLS[number]?.(this, args);
    hart.setWide(A0, BigInt(result ?? Errno.NoSystemCall));
    return hart.retire();
  }

  signedArgument(index: number): number {
    return Number(this.hart.wide[A0 + index]);
  }

  /** Null if the process may not read all of it. */
  copyIn(address: number, count: number): Uint8Array | null {
    return this.space.allowsAll(address, count, Access.Load)
      ? this.hart.memory.read(address, count)
      : null;
  }

  /** Returns `result`, or the error if the process may not write there. */
  copyOut(address: number, bytes: Uint8Array, result = 0): number {
    if (!this.space.allowsAll(address, bytes.length, Access.Store)) return Errno.Fault;
    this.hart.mmu.writePhysical(address, bytes);
    return result;
  }

  pathAt(address: number): string {
    return textAt(this.hart.memory, Math.min(address, STACK_TOP));
  }

  /** Integers as bytes, by default in the word size. */
  pack(values: number[], bits: number = this.hart.isa.xlen): Uint8Array {
    return pack(values, bits);
  }

  /** The same on every run. */
  randomBytes(count: number): Uint8Array {
    return Uint8Array.from({ length: count }, () => this.random.bits());
  }

  private buildStack(args: string[]): void {
    const { memory, program, isa } = this.hart;
    let top = STACK_TOP;
    const push = (bytes: Uint8Array) => {
      top = Math.floor((top - bytes.length) / 16) * 16;
      memory.write(top, bytes);
      return top;
    };
    const pointers = args.map((argument) => push(new TextEncoder().encode(`${argument}\0`)));
    const auxiliary = [
      [Auxiliary.Headers, program.headers?.address ?? 0],
      [Auxiliary.HeaderSize, LAYOUTS[isa.xlen].segment.size],
      [Auxiliary.HeaderCount, program.headers?.count ?? 0],
      [Auxiliary.PageSize, Page.Bytes],
      [Auxiliary.Entry, program.entry],
      [Auxiliary.ClockTicks, 100],
      [Auxiliary.Random, push(this.randomBytes(16))],
      [Auxiliary.End, 0],
    ];
    // The arguments and the (empty) environment each end with a null pointer.
    this.hart.setWide(
      SP,
      BigInt(push(this.pack([args.length, ...pointers, 0, 0, ...auxiliary.flat()]))),
    );
  }
}
