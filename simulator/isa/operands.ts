/** Where a decoded operand goes. */
export type Role = 'rd' | 'rs1' | 'rs2' | 'rs3' | 'immediate';

export type Notation =
  | 'integer register'
  | 'float register'
  | 'number'
  | 'shift'
  | 'upper'
  | 'relative'
  | 'csr'
  | 'rounding'
  | 'ordering';

/** A run of bits that lies at `at` in the instruction and at `from` in the value. */
interface Slice {
  at: number;
  from: number;
  mask: number;
}

export interface Operand {
  notation: Notation;
  roles: Role[];
  slices: Slice[];
  /** The bits of the instruction that it takes. */
  mask: number;
  /** The width of a signed value, and 0 for an unsigned one. */
  signedBits: number;
  /** Added to the field: the three-bit register fields start at x8. */
  bias: number;
  /** The value 0 is reserved, or means another instruction. */
  nonZero: boolean;
}

interface Options {
  signed?: boolean;
  bias?: number;
  nonZero?: boolean;
}

/**
 * `layout` is written as in the specification: `31=12|10:5` puts bits 12 and 10 to 5 of the value
 * at bit 31 of the instruction and downwards.
 */
function operand(
  notation: Notation,
  roles: Role[],
  layout: string,
  options: Options = {},
): Operand {
  const slices: Slice[] = [];
  let width = 0;
  for (const [, start, ranges] of layout.matchAll(/(\d+)=(\S+)/g)) {
    let at = Number(start) + 1;
    for (const range of ranges.split('|')) {
      const [high, low = high] = range.split(':').map(Number);
      at -= high - low + 1;
      slices.push({ at, from: low, mask: 2 ** (high - low + 1) - 1 });
      width = Math.max(width, high + 1);
    }
  }
  const mask = slices.reduce((bits, slice) => bits | (slice.mask << slice.at), 0);
  const { signed, bias = 0, nonZero = false } = options;
  return { notation, roles, slices, mask, signedBits: signed ? width : 0, bias, nonZero };
}

const x = (roles: Role[], layout: string, options?: Options) =>
  operand('integer register', roles, layout, options);
const f = (role: Role, layout: string, options?: Options) =>
  operand('float register', [role], layout, options);
const immediate = (notation: Notation, layout: string, options?: Options) =>
  operand(notation, ['immediate'], layout, options);
const signed = true;
const nonZero = true;
const popular = { bias: 8 };

/** Operands by the names that the instruction tables use. Those of the C extension start with c. */
export const OPERANDS: Record<string, Operand> = {
  rd: x(['rd'], '11=4:0'),
  rs1: x(['rs1'], '19=4:0'),
  rs2: x(['rs2'], '24=4:0'),
  fd: f('rd', '11=4:0'),
  fs1: f('rs1', '19=4:0'),
  fs2: f('rs2', '24=4:0'),
  fs3: f('rs3', '31=4:0'),
  imm: immediate('number', '31=11:0', { signed }),
  storeOffset: immediate('number', '31=11:5 11=4:0', { signed }),
  branch: immediate('relative', '31=12|10:5 11=4:1|11', { signed }),
  jump: immediate('relative', '31=20|10:1|11|19:12', { signed }),
  upper: immediate('upper', '31=31:12', { signed }),
  shift: immediate('shift', '25=5:0'),
  shiftW: immediate('shift', '24=4:0'),
  csr: operand('csr', [], '31=11:0'),
  uimm: immediate('number', '19=4:0'),
  rm: operand('rounding', [], '14=2:0'),
  pred: operand('ordering', [], '27=3:0'),
  succ: operand('ordering', [], '23=3:0'),

  cSp: x(['rs1'], '', { bias: 2 }),
  cSpSp: x(['rd', 'rs1'], '', { bias: 2 }),
  cRdRs1: x(['rd', 'rs1'], '11=4:0'),
  cRdRs1NonZero: x(['rd', 'rs1'], '11=4:0', { nonZero }),
  cRdNonZero: x(['rd'], '11=4:0', { nonZero }),
  cRs1: x(['rs1'], '11=4:0', { nonZero }),
  cRs2: x(['rs2'], '6=4:0'),
  cRs2NonZero: x(['rs2'], '6=4:0', { nonZero }),
  cFs2: f('rs2', '6=4:0'),
  cRd8: x(['rd'], '4=2:0', popular),
  cRs18: x(['rs1'], '9=2:0', popular),
  cRs28: x(['rs2'], '4=2:0', popular),
  cRdRs18: x(['rd', 'rs1'], '9=2:0', popular),
  cFd8: f('rd', '4=2:0', popular),
  cFs28: f('rs2', '4=2:0', popular),
  cImm: immediate('number', '12=5 6=4:0', { signed }),
  cShift: immediate('shift', '12=5 6=4:0'),
  cUpper: immediate('upper', '12=17 6=16:12', { signed, nonZero }),
  cFrame: immediate('number', '12=9 6=4|6|8:7|5', { signed, nonZero }),
  cLocal: immediate('number', '12=5:4|9:6|2|3', { nonZero }),
  cWord: immediate('number', '12=5:3 6=2|6'),
  cDouble: immediate('number', '12=5:3 6=7:6'),
  cLoadWord: immediate('number', '12=5 6=4:2|7:6'),
  cLoadDouble: immediate('number', '12=5 6=4:3|8:6'),
  cStoreWord: immediate('number', '12=5:2|7:6'),
  cStoreDouble: immediate('number', '12=5:3|8:6'),
  cBranch: immediate('relative', '12=8|4:3 6=7:6|2:1|5', { signed }),
  cJump: immediate('relative', '12=11|4|9:8|10|6|7|3:1|5', { signed }),
};

export function extract({ slices, signedBits, bias }: Operand, encoding: number): number {
  let value = 0;
  for (const { at, from, mask } of slices) value |= ((encoding >>> at) & mask) << from;
  return signedBits ? (value << (32 - signedBits)) >> (32 - signedBits) : value + bias;
}

/** The bits of an instruction that hold `value`, or null if the operand cannot. */
export function insert(operand: Operand, value: number): number | null {
  let bits = 0;
  for (const { at, from, mask } of operand.slices) {
    bits |= (((value - operand.bias) >>> from) & mask) << at;
  }
  return extract(operand, bits) === value && !(operand.nonZero && value === 0) ? bits : null;
}
