const series = (prefix: string, first: number, last: number) =>
  Array.from({ length: last - first + 1 }, (_, i) => `${prefix}${first + i}`);

export const INTEGER_REGISTERS = [
  ...['zero', 'ra', 'sp', 'gp', 'tp', 't0', 't1', 't2', 's0', 's1'],
  ...series('a', 0, 7),
  ...series('s', 2, 11),
  ...series('t', 3, 6),
];

export const FLOAT_REGISTERS = [
  ...series('ft', 0, 7),
  ...series('fs', 0, 1),
  ...series('fa', 0, 7),
  ...series('fs', 2, 11),
  ...series('ft', 8, 11),
];

/** By the value of the rounding-mode field; 5 and 6 are reserved. */
export const ROUNDING_MODES = ['rne', 'rtz', 'rdn', 'rup', 'rmm', '5', '6', 'dyn'];
export const DYNAMIC_ROUNDING = 7;

/** What a fence orders, from the top bit of its field down. */
export const ORDERED_ACCESSES = ['i', 'o', 'r', 'w'];

export const CSR = {
  fflags: 0x001,
  frm: 0x002,
  fcsr: 0x003,
  sstatus: 0x100,
  sie: 0x104,
  stvec: 0x105,
  scounteren: 0x106,
  senvcfg: 0x10a,
  sscratch: 0x140,
  sepc: 0x141,
  scause: 0x142,
  stval: 0x143,
  sip: 0x144,
  satp: 0x180,
  mstatus: 0x300,
  misa: 0x301,
  medeleg: 0x302,
  mideleg: 0x303,
  mie: 0x304,
  mtvec: 0x305,
  mcounteren: 0x306,
  menvcfg: 0x30a,
  mstatush: 0x310,
  mcountinhibit: 0x320,
  mscratch: 0x340,
  mepc: 0x341,
  mcause: 0x342,
  mtval: 0x343,
  mip: 0x344,
  mcycle: 0xb00,
  minstret: 0xb02,
  mcycleh: 0xb80,
  minstreth: 0xb82,
  cycle: 0xc00,
  time: 0xc01,
  instret: 0xc02,
  cycleh: 0xc80,
  timeh: 0xc81,
  instreth: 0xc82,
  mvendorid: 0xf11,
  marchid: 0xf12,
  mimpid: 0xf13,
  mhartid: 0xf14,
  mconfigptr: 0xf15,
} as const;

const numbered = (prefix: string, first: number, last: number, base: number) =>
  series(prefix, first, last).map((name, i): [string, number] => [name, base + first + i]);

export const CSR_NUMBERS: ReadonlyMap<string, number> = new Map([
  ...Object.entries(CSR),
  ...numbered('pmpcfg', 0, 15, 0x3a0),
  ...numbered('pmpaddr', 0, 63, 0x3b0),
  ...numbered('mhpmevent', 3, 31, 0x320),
  ...numbered('mhpmcounter', 3, 31, 0xb00),
  ...numbered('hpmcounter', 3, 31, 0xc00),
]);

export const CSR_NAMES: ReadonlyMap<number, string> = new Map(
  [...CSR_NUMBERS].map(([name, number]) => [number, name]),
);
