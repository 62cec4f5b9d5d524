/** Just enough of WebAssembly's binary format. Code is a tree of bytes, flattened at the end. */
export type Code = number | Uint8Array | Code[];

export const enum Type {
  I32 = 0x7f,
  I64 = 0x7e,
  F32 = 0x7d,
  F64 = 0x7c,
}

export interface Routine {
  parameters: Type[];
  result: Type;
  locals: [count: number, type: Type][];
  body: Code;
}

const END = 0x0b;
const NO_RESULT = 0x40;

/** LEB128. The signed form serves for counts and indices too, which merely may take a byte more. */
function leb(value: number): Code {
  return value >= -64 && value < 64 ? value & 127 : [(value & 127) | 128, leb(value >> 7)];
}

function wideLeb(value: bigint): Code {
  const fitsWord = BigInt.asIntN(32, value) === value;
  return fitsWord ? leb(Number(value)) : [Number(value & 127n) | 128, wideLeb(value >> 7n)];
}

type Operator = (...operands: Code[]) => Code;

/** Operators whose opcodes run on from `first`. */
function series<const Name extends string>(first: number, names: Name[]): Record<Name, Operator> {
  const entries = names.map((name, i) => [name, (...operands: Code[]) => [operands, first + i]]);
  return Object.fromEntries(entries);
}

const integers = (comparisons: number, arithmetic: number) => ({
  ...series(comparisons, ['eqz', 'eq', 'ne', 'lt', 'ltU', 'gt', 'gtU', 'le', 'leU', 'ge', 'geU']),
  ...series(arithmetic, [
    'clz',
    'ctz',
    'popcnt',
    'add',
    'sub',
    'mul',
    'div',
    'divU',
    'rem',
    'remU',
  ]),
  ...series(arithmetic + 10, ['and', 'or', 'xor', 'shl', 'shr', 'shrU', 'rotl', 'rotr']),
});

const floats = (comparisons: number, arithmetic: number, conversions: number) => ({
  ...series(comparisons, ['eq', 'ne', 'lt', 'gt', 'le', 'ge']),
  ...series(arithmetic, ['abs', 'neg', 'ceil', 'floor', 'trunc', 'nearest', 'sqrt']),
  ...series(arithmetic + 7, ['add', 'sub', 'mul', 'div', 'min', 'max']),
  ...series(conversions, ['fromI32', 'fromU32', 'fromI64', 'fromU64', 'fromOther']),
});

const memoryAccess =
  (opcode: number) =>
  (offset: number, ...operands: Code[]): Code => [operands, opcode, 0, leb(offset)];
const bytesOf = ({ buffer }: Float32Array | Float64Array) => new Uint8Array(buffer);

export const i32 = {
  ...integers(0x45, 0x67),
  ...series(0xa7, ['wrap']),
  ...series(0xbc, ['bitsOf']),
  constant: (value: number): Code => [0x41, leb(value | 0)],
  load: memoryAccess(0x28),
  store: memoryAccess(0x36),
};

export const i64 = {
  ...integers(0x50, 0x79),
  ...series(0xac, ['extend', 'extendU', 'fromF32', 'fromF32U', 'fromF64', 'fromF64U']),
  ...series(0xbd, ['bitsOf']),
  ...series(0xc2, ['extend8', 'extend16', 'extend32']),
  constant: (value: number | bigint): Code => [0x42, wideLeb(BigInt.asIntN(64, BigInt(value)))],
  /** By the number of bytes. */
  load: {
    1: memoryAccess(0x30),
    2: memoryAccess(0x32),
    4: memoryAccess(0x34),
    8: memoryAccess(0x29),
  },
  loadU: {
    1: memoryAccess(0x31),
    2: memoryAccess(0x33),
    4: memoryAccess(0x35),
    8: memoryAccess(0x29),
  },
  store: {
    1: memoryAccess(0x3c),
    2: memoryAccess(0x3d),
    4: memoryAccess(0x3e),
    8: memoryAccess(0x37),
  },
};

export const f32 = {
  ...floats(0x5b, 0x8b, 0xb2),
  ...series(0xbe, ['fromBits']),
  constant: (value: number): Code => [0x43, bytesOf(Float32Array.of(value))],
};

export const f64 = {
  ...floats(0x61, 0x99, 0xb7),
  ...series(0xbf, ['fromBits']),
  constant: (value: number): Code => [0x44, bytesOf(Float64Array.of(value))],
};

export const get = (local: number): Code => [0x20, leb(local)];
export const set = (local: number, value: Code): Code => [value, 0x21, leb(local)];
export const tee = (local: number, value: Code): Code => [value, 0x22, leb(local)];
export const select = (condition: Code, chosen: Code, otherwise: Code): Code => [
  chosen,
  otherwise,
  condition,
  0x1b,
];
export const when = (condition: Code, ...body: Code[]): Code => [
  condition,
  0x04,
  NO_RESULT,
  body,
  END,
];
export const block = (...body: Code[]): Code => [0x02, NO_RESULT, body, END];
export const loop = (...body: Code[]): Code => [0x03, NO_RESULT, body, END];
/** `depth` counts the enclosing blocks outwards, from 0. */
export const branch = (depth: number): Code => [0x0c, leb(depth)];
export const branchTable = (index: Code, depths: number[]): Code => [
  index,
  0x0e,
  leb(depths.length - 1),
  depths.map(leb),
];
export const returns = (value: Code): Code => [value, 0x0f];
export const call = (routine: number, ...operands: Code[]): Code => [operands, 0x10, leb(routine)];
export const tailCall = (routine: number, ...operands: Code[]): Code => [
  operands,
  0x12,
  leb(routine),
];
export const UNREACHABLE = 0x00;

function lengthOf(code: Code): number {
  if (!Array.isArray(code)) return typeof code === 'number' ? 1 : code.length;
  let length = 0;
  for (const part of code) length += lengthOf(part);
  return length;
}

export function flatten(code: Code): Uint8Array<ArrayBuffer> {
  const bytes = new Uint8Array(lengthOf(code));
  let at = 0;
  function write(part: Code): void {
    if (typeof part === 'number') bytes[at++] = part;
    else if (Array.isArray(part)) for (const inner of part) write(inner);
    else {
      bytes.set(part, at);
      at += part.length;
    }
  }
  write(code);
  return bytes;
}

const vector = (items: Code[]): Code => [leb(items.length), items];
const name = (text: string): Code => vector([...new TextEncoder().encode(text)]);

const sized = (code: Code): Code => [leb(lengthOf(code)), code];

/** A module that imports `host.memory`, and exports its first routine as `enter`. */
export function moduleOf(routines: Routine[]): WebAssembly.Module {
  const header = [0x00, 0x61, 0x73, 0x6d, 1, 0, 0, 0];
  const section = (id: number, items: Code[]): Code => [id, sized(vector(items))];
  const types = routines.map(({ parameters, result }) => [
    0x60,
    vector(parameters),
    vector([result]),
  ]);
  const bodies = routines.map(({ locals, body }) =>
    sized([vector(locals.map(([count, type]) => [leb(count), type])), body, END]),
  );
  const sections = [
    section(1, types),
    section(2, [[name('host'), name('memory'), 0x02, 0x00, 0]]),
    section(
      3,
      routines.map((_, index) => leb(index)),
    ),
    section(7, [[name('enter'), 0x00, 0]]),
    section(10, bodies),
  ];
  return new WebAssembly.Module(flatten([header, sections]));
}
