import type { Platform } from '../../simulator/machine/platform.ts';

/** Assembly for one way of printing and stopping. While a line is printed, a7 says where to. */
export interface Console {
  begin: string;
  put(register: string): string[];
  /** Ends a line. May change a0-a7, t0 and t1. */
  flush: string;
  exit: string;
  /** Symbols and storage that the platform needs. */
  declarations: string;
}

const LINE_BYTES = 256;
const XIANGSHAN_TRAP = 0x0005006b;
const LINUX_WRITE = 64;
const LINUX_EXIT = 93;
/** Device 1, command 1 in the top half of `tohost`: print the low byte. */
const HTIF_PUTCHAR = 0x01010000;

const lineBuffer = {
  begin: 'la a7, harness_line',
  put: (register: string) => [`sb ${register}, 0(a7)`, 'addi a7, a7, 1'],
  declarations: `.bss\nharness_line: .zero ${LINE_BYTES}`,
};

function mappedConsole(address: number | null, exit: string, declarations: string): Console {
  const put = (register: string) => [`sb ${register}, 0(a7)`];
  return { begin: `li a7, ${address}`, put, flush: '', exit, declarations };
}

function htifConsole(xlen: number): Console {
  /** Sends the low word in t0 and the high word in t1 to the host at a1. */
  const send =
    xlen === 64 ? 'slli t1, t1, 32\n or t0, t0, t1\n sd t0, 0(a1)' : 'sw t0, 0(a1)\n sw t1, 4(a1)';
  return {
    ...lineBuffer,
    flush: `
      la a0, harness_line
      la a1, tohost
    1:lbu t0, 0(a0)
      li t1, ${HTIF_PUTCHAR}
      ${send}
    2:lw t0, 4(a1)
      bnez t0, 2b
      addi a0, a0, 1
      bne a0, a7, 1b`,
    exit: `la a1, tohost\n li t0, 1\n li t1, 0\n ${send}`,
    declarations: `${lineBuffer.declarations}
      .data
      .balign 64
      .globl tohost
    tohost: .zero 64
      .size tohost, 8
      .globl fromhost
    fromhost: .zero 64
      .size fromhost, 8`,
  };
}

const linuxConsole: Console = {
  ...lineBuffer,
  flush: `li a0, 1\n la a1, harness_line\n sub a2, a7, a1\n li a7, ${LINUX_WRITE}\n ecall`,
  exit: `li a0, 0\n li a7, ${LINUX_EXIT}\n ecall`,
};

export function consoleOf(platform: Platform, xlen: number): Console {
  switch (platform.kind) {
    case 'addresses':
      return mappedConsole(
        platform.console,
        `li t0, ${platform.exit}\n sw zero, 0(t0)`,
        `.set __console, ${platform.console}\n.set __exit, ${platform.exit}`,
      );
    case 'xiangshan':
      return mappedConsole(platform.console, `li a0, 0\n .word ${XIANGSHAN_TRAP}`, '');
    case 'htif':
      return htifConsole(xlen);
    case 'linux':
      return linuxConsole;
  }
}
