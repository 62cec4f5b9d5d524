import { Step } from './executed.ts';
import { failure } from './failures.ts';
import type { Hart } from './hart.ts';
import { Errno } from './linux/errors.ts';
import { Files } from './linux/files.ts';
import type { ProcessInputs } from './linux/process.ts';
import { CYCLES_PER_SECOND, pack, textAt } from './marshalling.ts';

/** picolibc makes every call through this function. */
export const SEMIHOSTING_SYMBOL = 'sys_semihost';

/** `slli zero, zero, 31`, `ebreak` and `srai zero, zero, 7`. */
const CALL_SEQUENCE = [0x01f01013, 0x00100073, 0x40705013];
const [A0, A1] = [10, 11];
const FAILED = -1;
/** Keeps a wild pointer an exact number. */
const ADDRESS_BITS = 48;
/** The reason for stopping that is no error. */
const APPLICATION_EXIT = 0x20026;
/** A magic number, then the flags for `ExitExtended` and for a separate stderr. */
const FEATURES = { ':semihosting-features': Uint8Array.of(0x53, 0x48, 0x46, 0x42, 0b11) };
/** The modes of `Open` are those of `fopen`, by number: `r`, `rb`, `r+`, `r+b`, then `w` and `a`. */
const enum Mode {
  FirstUpdating = 2,
  FirstWriting = 4,
}
const MAX_TRANSFER_BYTES = 2 ** 24;

const enum Call {
  Open = 0x01,
  Close = 0x02,
  WriteCharacter = 0x03,
  WriteText = 0x04,
  Write = 0x05,
  Read = 0x06,
  ReadCharacter = 0x07,
  IsTerminal = 0x09,
  Seek = 0x0a,
  Length = 0x0c,
  Clock = 0x10,
  Time = 0x11,
  LastError = 0x13,
  CommandLine = 0x15,
  Exit = 0x18,
  ExitExtended = 0x20,
  Elapsed = 0x30,
  TickFrequency = 0x31,
}

/** Calls to a debugger, as a C library makes them. None reaches the host. */
export class Semihosting {
  private readonly files: Files;
  private readonly commandLine: Uint8Array;
  private lastError = 0;

  constructor(
    private readonly hart: Hart,
    { args = [], stdin = new Uint8Array(0), files = {} }: ProcessInputs,
    private readonly print: (byte: number) => void,
  ) {
    this.files = new Files(stdin, { ...files, ...FEATURES });
    this.commandLine = new TextEncoder().encode(`${args.join(' ')}\0`);
  }

  /** Null unless the hart stands in the middle of the call sequence. */
  serve(cycle: number | null): Step | null {
    const { hart } = this;
    if (!CALL_SEQUENCE.every((word, i) => hart.mmu.peek(hart.pc + 4 * (i - 1)) === word)) {
      return null;
    }
    const call: Call = hart.halves[2 * A0];
    const isTimed = call === Call.Clock || call === Call.Time || call === Call.Elapsed;
    if (isTimed && cycle === null) return Step.NeedsCycle;
    const result = this.answer(
      call,
      Number(BigInt.asUintN(ADDRESS_BITS, hart.unsigned(A1))),
      cycle ?? 0,
    );
    if (result < 0) this.lastError = -result;
    hart.setWide(A0, BigInt(Math.max(result, FAILED)));
    return hart.retire();
  }

  /** picolibc's default start-up code spins when `main` returns. */
  idle(): void {
    if (!this.hart.program.symbols.has(SEMIHOSTING_SYMBOL)) return;
    throw failure(
      this.hart,
      'an endless loop',
      '. If main has returned, link the program with --crt0=semihost, which calls exit',
    );
  }

  save(): () => void {
    const [restoreFiles, { lastError }] = [this.files.save(), this];
    return () => {
      restoreFiles();
      this.lastError = lastError;
    };
  }

  /** `block` is the address of the arguments, a word each. An error is a negative `Errno`. */
  private answer(call: Call, block: number, cycle: number): number {
    const { hart, files } = this;
    const { memory, isa } = hart;
    const [first, second, third] = [0, 1, 2].map(
      (index) => memory.wordAt(block + (index * isa.xlen) / 8) >>> 0,
    );
    switch (call) {
      case Call.Open:
        return this.open(textAt(memory, first), second);
      case Call.Close:
        return files.close(first);
      case Call.WriteCharacter:
        this.print(memory.read(block, 1)[0]);
        return 0;
      case Call.WriteText:
        for (let at = block; memory.read(at, 1)[0] !== 0; at++) this.print(memory.read(at, 1)[0]);
        return 0;
      case Call.Write:
        return third - this.write(first, second, Math.min(third, MAX_TRANSFER_BYTES));
      case Call.Read:
        return third - this.store(second, this.take(first, third));
      case Call.ReadCharacter:
        return this.take(0, 1)[0] ?? FAILED;
      case Call.IsTerminal:
        return Number(files.get(first)?.contents === null);
      case Call.Seek:
        return Math.min(0, files.seek(first, second, 0));
      case Call.Length:
        return files.get(first)?.contents?.length ?? Errno.BadDescriptor;
      case Call.Clock:
        return Math.floor((100 * cycle) / CYCLES_PER_SECOND);
      case Call.Time:
        return Math.floor(cycle / CYCLES_PER_SECOND);
      case Call.Elapsed:
        this.store(block, pack([cycle], 64));
        return 0;
      case Call.TickFrequency:
        return CYCLES_PER_SECOND;
      case Call.LastError:
        return this.lastError;
      case Call.CommandLine:
        if (this.commandLine.length > second) return Errno.Invalid;
        this.store(block + isa.xlen / 8, pack([this.store(first, this.commandLine) - 1], isa.xlen));
        return 0;
      case Call.Exit:
        // On RV32 the argument is the reason itself, and there is no status.
        return isa.xlen === 32 ? this.exit(block, 0) : this.exit(first, second);
      case Call.ExitExtended:
        return this.exit(first, second);
      default:
        return Errno.NoSystemCall;
    }
  }

  private open(path: string, mode: Mode): number {
    const { files } = this;
    if (path === ':tt') return files.add(files.get(mode < Mode.FirstWriting ? 0 : 1));
    return mode < Mode.FirstUpdating ? files.open(path, 0) : Errno.ReadOnlyFileSystem;
  }

  /** Returns the bytes written. */
  private write(descriptor: number, address: number, count: number): number {
    if (this.files.get(descriptor)?.contents !== null) return 0;
    for (const byte of this.hart.memory.read(address, count)) this.print(byte);
    return count;
  }

  /** The next bytes of a file. */
  private take(descriptor: number, count: number): Uint8Array {
    const file = this.files.get(descriptor);
    if (!file?.contents) return new Uint8Array(0);
    const bytes = file.contents.subarray(file.position, file.position + count);
    file.position += bytes.length;
    return bytes;
  }

  private store(address: number, bytes: Uint8Array): number {
    this.hart.mmu.writePhysical(address, bytes);
    return bytes.length;
  }

  private exit(reason: number, status: number): number {
    this.hart.exitCode = reason === APPLICATION_EXIT ? status & 0xff : 1;
    return 0;
  }
}
