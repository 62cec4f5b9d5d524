import { Access, type Environment } from './environment.ts';
import type { Step } from './executed.ts';
import type { Hart } from './hart.ts';
import { Htif } from './htif.ts';
import type { ProcessInputs } from './linux/process.ts';
import { pageOf } from './memory.ts';
import type { Platform } from './platform.ts';
import { Semihosting } from './semihosting.ts';

/** XiangShan's simulation ends at this instruction, with the exit code in a0. */
const XIANGSHAN_TRAP = 0x0000006b;
const XIANGSHAN_TRAP_MASK = 0x0000707f;
/** Its UART Lite has four registers, of which the second transmits. The others read as zero. */
const UART_OFFSETS = [-4, 4, 8];
const A0 = 10;
const PAGES_IN_4_GIB = 2 ** 20;

const present = (...addresses: (number | null | undefined)[]) =>
  addresses.filter((address) => address != null);

/**
 * No operating system. A program's stack lies wherever its linker script says, so all of the first
 * 4 GiB is memory, but for the page at zero, where null pointers fault.
 */
export class BareMetal implements Environment {
  readonly isPaged = false;
  private readonly consoles: number[];
  private readonly exits: number[];
  private readonly devices: number[];
  private readonly devicePages: number[];
  private readonly htif: Htif | null;
  private readonly semihosting: Semihosting;

  constructor(
    private readonly hart: Hart,
    private readonly platform: Platform,
    inputs: ProcessInputs,
    private readonly print: (byte: number) => void,
  ) {
    const { symbols } = hart.program;
    this.consoles = present(platform.console, symbols.get('__console')?.address);
    this.exits = present(platform.exit, symbols.get('__exit')?.address);
    const uart =
      platform.kind === 'xiangshan' ? UART_OFFSETS.map((offset) => this.consoles[0] + offset) : [];
    this.devices = [...this.consoles, ...this.exits, ...uart];
    this.devicePages = this.devices.map(pageOf);
    const tohost = symbols.get('tohost');
    this.htif = tohost ? new Htif(hart, tohost, print) : null;
    this.semihosting = new Semihosting(hart, inputs, print);
  }

  allows(page: number): boolean {
    return (
      (page > 0 && page < PAGES_IN_4_GIB) ||
      this.devicePages.includes(page) ||
      this.hart.program.segments.some(
        ({ address, size }) => page >= pageOf(address) && page <= pageOf(address + size),
      )
    );
  }

  watches(page: number, access: Access): boolean {
    return this.devicePages.includes(page) || (access === Access.Store && page === this.htif?.page);
  }

  isDevice(address: number): boolean {
    return this.devices.includes(address);
  }

  stored(address: number, size: number, low: number): void {
    if (this.consoles.includes(address)) this.print(low & 0xff);
    else if (this.exits.includes(address)) this.hart.exitCode = 0;
    else this.htif?.stored(address, size);
  }

  save(): () => void {
    const parts = [this.htif?.save(), this.semihosting.save()];
    return () => {
      for (const restore of parts) restore?.();
    };
  }

  idle(): void {
    this.htif?.idle();
    if (this.hart.exitCode === null) this.semihosting.idle();
  }

  serve(encoding: number, cycle: number | null): Step | null {
    if (this.platform.kind !== 'xiangshan' || (encoding & XIANGSHAN_TRAP_MASK) !== XIANGSHAN_TRAP) {
      return this.semihosting.serve(cycle);
    }
    this.hart.exitCode = this.hart.halves[2 * A0];
    return this.hart.retire();
  }
}
