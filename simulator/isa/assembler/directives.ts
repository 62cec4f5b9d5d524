import { isPowerOfTwo } from '../../../analysis/vocabulary/bits.ts';
import { InputError } from '../../../analysis/vocabulary/errors.ts';
import type { Assembly } from './assembly.ts';
import { unescaped } from './expression.ts';
import type { Section } from './section.ts';

type Directive = (assembly: Assembly, args: string[]) => void;

const NOP = 0x00000013;
const COMPRESSED_NOP = 0x0001;

function emitInteger(assembly: Assembly, text: string, bytes: number): void {
  const value = assembly.evaluate(text);
  for (let offset = 0; offset < bytes; offset += 4) {
    const word = (whole: bigint) => Number(BigInt.asIntN(32, whole >> BigInt(8 * offset)));
    assembly.emit(
      typeof value === 'bigint' ? word(value) : () => word(value()),
      Math.min(bytes, 4),
    );
  }
}

const integers =
  (bytes: number): Directive =>
  (assembly, args) => {
    for (const text of args) emitInteger(assembly, text, bytes);
  };

const floats =
  (Format: typeof Float32Array | typeof Float64Array): Directive =>
  (assembly, args) => {
    for (const text of args) {
      if (Number.isNaN(Number(text))) throw new InputError(`"${text}" is not a number`);
      for (const word of new Int32Array(Format.of(Number(text)).buffer)) assembly.emit(word, 4);
    }
  };

const strings =
  (terminator: string): Directive =>
  (assembly, args) => {
    for (const text of args) {
      if (!/^".*"$/.test(text)) throw new InputError(`${text} is not a quoted string`);
      const utf8 = Array.from(new TextEncoder().encode(text.slice(1, -1)), (byte) =>
        String.fromCharCode(byte),
      );
      for (const byte of unescaped(utf8.join('')) + terminator) {
        assembly.emit(byte.charCodeAt(0), 1);
      }
    }
  };

function pad(assembly: Assembly, count: number, fill?: string): void {
  const byte = fill ? Number(assembly.constant(fill)) : 0;
  if (byte === 0 || count < 0) assembly.section.skip(count);
  else for (let i = 0; i < count; i++) assembly.emit(byte, 1);
}

/** Code is padded with no-operations, so that it can be run through. */
function align(assembly: Assembly, bytes: number, fill?: string): void {
  if (!isPowerOfTwo(bytes)) throw new InputError('an alignment must be a power of two');
  const { section } = assembly;
  section.alignment = Math.max(section.alignment, bytes);
  const count = (bytes - (((section.address ?? 0) + section.size) % bytes)) % bytes;
  if (fill || section !== assembly.text) {
    pad(assembly, count, fill);
    return;
  }
  section.skip(count & 1);
  if (count & 2) section.append(COMPRESSED_NOP, 2);
  for (let i = 0; i < count >> 2; i++) section.append(NOP, 4);
}

/** Read-only data goes with the data, since not every core can load from its code memory. */
function sectionNamed(assembly: Assembly, name = ''): Section {
  if (/^\.(text|init)/.test(name)) return assembly.text;
  return /^\.s?bss/.test(name) ? assembly.bss : assembly.data;
}

function popped<T>(stack: T[]): T {
  const top = stack.pop();
  if (top === undefined) throw new InputError('nothing was pushed before this');
  return top;
}

function option(assembly: Assembly, [name]: string[]): void {
  if (name === 'rvc' || name === 'norvc') assembly.compress = name === 'rvc';
  else if (name === 'push') assembly.optionStack.push(assembly.compress);
  else if (name === 'pop') assembly.compress = popped(assembly.optionStack);
  else if (!/^(no)?(relax|pic)$/.test(name)) {
    throw new InputError(`the option "${name}" is unknown`);
  }
}

const enter: Directive = (assembly, [name]) => {
  assembly.section = sectionNamed(assembly, name);
};

/** Each entry lists its spellings. */
const SPELLINGS: Record<string, Directive> = {
  '.text': (assembly) => enter(assembly, ['.text']),
  '.data .rodata': (assembly) => enter(assembly, ['.data']),
  '.bss': (assembly) => enter(assembly, ['.bss']),
  '.section': enter,
  '.pushsection': (assembly, args) => {
    assembly.sectionStack.push(assembly.section);
    enter(assembly, args);
  },
  '.popsection': (assembly) => {
    assembly.section = popped(assembly.sectionStack);
  },
  '.byte': integers(1),
  '.half .short .2byte': integers(2),
  '.word .long .int .4byte': integers(4),
  '.dword .quad .8byte': integers(8),
  '.float .single': floats(Float32Array),
  '.double': floats(Float64Array),
  '.ascii': strings(''),
  '.asciz .string': strings('\0'),
  '.zero .space .skip': (assembly, [count, fill]) =>
    pad(assembly, Number(assembly.constant(count)), fill),
  '.fill': (assembly, [count, size = '1', value = '0']) => {
    const bytes = Number(assembly.constant(size));
    for (let left = assembly.constant(count); left > 0; left--) emitInteger(assembly, value, bytes);
  },
  '.org': (assembly, [text, fill]) => {
    // A plain number is an offset in the section, and a label or `.` brings the section's address.
    const { address, size } = assembly.section;
    const place = Number(assembly.constant(text));
    const isAddress = (text.match(/[a-z_.$][\w.$]*/gi) ?? []).some(
      (name) => name === '.' || assembly.definitions.get(name)?.isLabel,
    );
    pad(assembly, place - (isAddress ? (address ?? 0) : 0) - size, fill);
  },
  '.balign': (assembly, [bytes, fill]) => align(assembly, Number(assembly.constant(bytes)), fill),
  '.align .p2align': (assembly, [power, fill]) =>
    align(assembly, 2 ** Number(assembly.constant(power)), fill),
  '.set .equ': (assembly, [name, text]) => {
    assembly.definitions.set(name, { value: assembly.evaluate(text), isLabel: false });
  },
  '.globl .global': (assembly, names) => {
    for (const name of names) assembly.describe(name, { global: true });
  },
  '.size': (assembly, [name, text]) => assembly.describe(name, { size: assembly.evaluate(text) }),
  '.type': (assembly, [name, type = '']) =>
    assembly.describe(name, { kind: /func/i.test(type) ? 'function' : 'object' }),
  '.option': option,
  '.file .ident .attribute .local': () => {},
};

export const DIRECTIVES: ReadonlyMap<string, Directive> = new Map(
  Object.entries(SPELLINGS).flatMap(([names, directive]) =>
    names.split(' ').map((name) => [name, directive] as const),
  ),
);
