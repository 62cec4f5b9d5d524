import { hex } from '../../analysis/vocabulary/bits.ts';
import { InputError } from '../../analysis/vocabulary/errors.ts';
import type { Image, ImageSymbol, Segment } from '../isa/image.ts';
import type { Xlen } from '../isa/isa.ts';
import {
  ABSOLUTE_SECTION,
  ELF_MAGIC,
  FileType,
  IDENTITY_BYTES,
  LAYOUTS,
  type Layout,
  MACHINE_RISCV,
  SectionType,
  SegmentFlag,
  SegmentType,
  SYMBOL_KINDS,
} from './elf-format.ts';

export interface Program extends Image {
  /** The file's name, for messages. */
  name: string;
  /** Where the program headers lie once loaded, which a C library needs to find its thread data. */
  headers?: { address: number; count: number };
}

const ADDRESS_BITS = 48;
const MAX_SEGMENTS = 256;
const MAX_NAME_BYTES = 1024;
const BIG_ENDIAN = 2;
const OTHER_MACHINES: Record<number, string> = {
  3: 'x86',
  40: 'Arm',
  62: 'x86-64',
  183: 'AArch64',
};

class ElfFile {
  readonly xlen: Xlen;

  constructor(
    readonly bytes: Uint8Array,
    private readonly name: string,
  ) {
    if (!ELF_MAGIC.every((byte, i) => bytes[i] === byte)) {
      throw this.error('is not an ELF file. Give a statically linked RISC-V executable.');
    }
    const [, , , , wordSize, byteOrder] = this.slice(0, IDENTITY_BYTES, 'header');
    if (wordSize !== 1 && wordSize !== 2) throw this.damaged('its word size is neither 32 nor 64');
    if (byteOrder === BIG_ENDIAN) {
      throw this.error('is big-endian. Build it for little-endian RISC-V.');
    }
    this.xlen = wordSize === 1 ? 32 : 64;
  }

  error(problem: string): InputError {
    return new InputError(`${this.name} ${problem}`);
  }

  damaged(cause: string): InputError {
    return this.error(`is truncated or damaged: ${cause}. Copy or build it again.`);
  }

  slice(offset: number, size: number, what: string): Uint8Array {
    if (size > 0 && offset + size > this.bytes.length) {
      throw this.damaged(`it ends at byte ${this.bytes.length}, before the end of its ${what}`);
    }
    return this.bytes.subarray(offset, offset + size);
  }

  table<Field extends string>(layout: Layout<Field>, offset: number, count: number, what: string) {
    const bytes = this.slice(offset, count * layout.size, what);
    return Array.from({ length: count }, (_, i) => layout.read(bytes, i * layout.size));
  }
}

function readSymbols(file: ElfFile, sectionsAt: number, count: number): Map<string, ImageSymbol> {
  const { section, symbol } = LAYOUTS[file.xlen];
  const symbols = new Map<string, ImageSymbol>();
  const sections = file.table(section, sectionsAt, count, 'section headers');
  const table = sections.find(({ type }) => type === SectionType.Symbols);
  if (!table) return symbols;
  if (table.link >= count) throw file.damaged('its symbols have no names');
  const names = file.slice(sections[table.link].offset, sections[table.link].size, 'symbol names');
  const decoder = new TextDecoder();
  for (const entry of file.table(
    symbol,
    table.offset,
    Math.floor(table.size / symbol.size),
    'symbols',
  )) {
    const type = SYMBOL_KINDS[entry.info & 15];
    if (!type || entry.section === 0) continue;
    const text = names.subarray(entry.name, entry.name + MAX_NAME_BYTES);
    const name = decoder.decode(text.includes(0) ? text.subarray(0, text.indexOf(0)) : text);
    // `$x` and `$d` only mark where code and data begin.
    if (name === '' || /^(\$[xd]|\.L)/.test(name)) continue;
    const kind = entry.section === ABSOLUTE_SECTION ? 'constant' : type;
    // Static functions of different source files may share a name; the global one comes last.
    const namesake = symbols.get(name);
    if (namesake) symbols.set(`${name}@${namesake.address.toString(16)}`, namesake);
    symbols.set(name, { address: entry.value, size: entry.size, kind, global: entry.info >= 16 });
  }
  return symbols;
}

type Header = ReturnType<(typeof LAYOUTS)[Xlen]['header']['read']>;
type ProgramHeader = ReturnType<(typeof LAYOUTS)[Xlen]['segment']['read']>;

function readProgramHeaders(file: ElfFile, header: Header): ProgramHeader[] {
  const { machine, type, segmentsAt, segmentCount } = header;
  if (machine !== MACHINE_RISCV) {
    const name = OTHER_MACHINES[machine] ?? `machine ${machine}`;
    throw file.error(`is an ELF file for ${name}, not RISC-V. Build it with a RISC-V compiler.`);
  }
  if (type === FileType.Relocatable) throw file.error('is an object file. Link it first.');
  if (segmentCount > MAX_SEGMENTS) throw file.damaged(`it has over ${MAX_SEGMENTS} segments`);
  const headers = file.table(
    LAYOUTS[file.xlen].segment,
    segmentsAt,
    segmentCount,
    'program headers',
  );
  if (type === FileType.Shared || headers.some((each) => each.type === SegmentType.Interpreter)) {
    throw file.error('is dynamically linked or position-independent. Link it with -static.');
  }
  if (type !== FileType.Executable) {
    throw file.error('is not an executable. Give a linked program.');
  }
  return headers;
}

/** The format leaves physical addresses open, and a linker that has none writes zeros. */
function loadable(headers: ProgramHeader[]): ProgramHeader[] {
  const loaded = headers.filter(
    ({ type, memorySize }) => type === SegmentType.Load && memorySize > 0,
  );
  const isPlaced = loaded.some(({ physical }) => physical !== 0);
  return isPlaced ? loaded : loaded.map((header) => ({ ...header, physical: header.virtual }));
}

function readSegment(file: ElfFile, header: ProgramHeader): Segment {
  const { physical, offset, fileSize, memorySize, flags } = header;
  const bits = Math.min(file.xlen, ADDRESS_BITS);
  if (fileSize > memorySize) throw file.damaged('a segment is larger in the file than in memory');
  if (physical + memorySize > 2 ** bits) {
    throw file.error(`has a segment beyond the ${bits}-bit address space. Link it lower.`);
  }
  return {
    address: physical,
    bytes: file.slice(offset, fileSize, 'segments'),
    size: memorySize,
    writable: (flags & SegmentFlag.Write) !== 0,
    executable: (flags & SegmentFlag.Execute) !== 0,
  };
}

/** Reads a statically linked RISC-V executable. Segments are views of `bytes`. */
export function readElf(bytes: Uint8Array, fileName: string): Program {
  const file = new ElfFile(bytes, fileName);
  const { xlen } = file;
  const [header] = file.table(LAYOUTS[xlen].header, IDENTITY_BYTES, 1, 'header');
  const headers = readProgramHeaders(file, header);
  const loaded = loadable(headers);
  const segments = loaded.map((each) => readSegment(file, each));
  const { entry, segmentsAt } = header;
  if (!segments.some(({ address, size }) => entry >= address && entry < address + size)) {
    throw file.damaged(`nothing is loaded at its entry point ${hex(entry)}`);
  }
  const holder = loaded.find(
    ({ offset, fileSize }) => segmentsAt >= offset && segmentsAt < offset + fileSize,
  );
  return {
    name: fileName,
    xlen,
    entry,
    segments,
    symbols: readSymbols(file, header.sectionsAt, header.sectionCount),
    headers: holder && {
      address: holder.physical + segmentsAt - holder.offset,
      count: headers.length,
    },
  };
}
