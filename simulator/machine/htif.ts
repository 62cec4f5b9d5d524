import type { ImageSymbol } from '../isa/image.ts';
import { failure } from './failures.ts';
import type { Hart } from './hart.ts';
import { pack } from './marshalling.ts';
import { addressOf, pageOf } from './memory.ts';

/** The top 16 bits of `tohost`: a device and a command. */
const enum Command {
  System = 0x0000,
  PutCharacter = 0x0101,
}

const WRITE = 64;
const EXIT = 93;
const ENOSYS = 38;
const MAX_WRITE_BYTES = 2 ** 24;

/** The host-target interface of Spike and riscv-tests: requests in `tohost`, replies in `fromhost`. */
export class Htif {
  readonly page: number;
  /** A 32-bit store has written the low half of a request, and the high half may follow. */
  private isHalfWritten = false;

  constructor(
    private readonly hart: Hart,
    private readonly tohost: ImageSymbol,
    private readonly print: (byte: number) => void,
  ) {
    this.page = pageOf(tohost.address);
  }

  stored(address: number, size: number): void {
    const offset = address - this.tohost.address;
    if (offset === 0) {
      const isWhole =
        size === 8 || this.tohost.size === 4 || this.hart.memory.wordAt(address + 4) !== 0;
      if (isWhole || this.isHalfWritten) this.answer();
      else this.isHalfWritten = true;
    } else if (offset === 4) this.idle();
  }

  /** No more of the request is coming. */
  idle(): void {
    if (this.isHalfWritten) this.answer();
  }

  private answer(): void {
    const { hart } = this;
    const { address, size } = this.tohost;
    const low = hart.memory.wordAt(address);
    const high = size === 4 ? 0 : hart.memory.wordAt(address + 4);
    this.isHalfWritten = false;
    if ((low | high) === 0) return;
    hart.mmu.writePhysical(address, new Uint8Array(size === 4 ? 4 : 8));
    if (high >>> 16 === Command.PutCharacter) this.print(low & 0xff);
    else if (high >>> 16 !== Command.System) {
      throw failure(hart, `a request to the unknown HTIF device ${high >>> 24}`);
    } else if (low & 1) hart.exitCode = low >>> 1;
    else this.systemCall(addressOf(low, high));
  }

  /** `block` holds the call's number and arguments as 64-bit words, and takes its result. */
  private systemCall(block: number): void {
    const { memory, program } = this.hart;
    const [number, first, buffer, count] = [0, 8, 16, 24].map(
      (offset) => memory.wordAt(block + offset) >>> 0,
    );
    const isWrite = number === WRITE && count <= MAX_WRITE_BYTES;
    if (number === EXIT) this.hart.exitCode = first;
    if (isWrite) for (const byte of memory.read(buffer, count)) this.print(byte);
    this.reply(block, isWrite ? count : -ENOSYS);
    const fromhost = program.symbols.get('fromhost');
    if (fromhost) this.reply(fromhost.address, 1);
  }

  save(): () => void {
    const { isHalfWritten } = this;
    return () => {
      this.isHalfWritten = isHalfWritten;
    };
  }

  private reply(address: number, value: number): void {
    this.hart.mmu.writePhysical(address, pack([value], 64));
  }
}
