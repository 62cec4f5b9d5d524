import type { Xlen } from '../isa/isa.ts';

export const ELF_MAGIC = [0x7f, 0x45, 0x4c, 0x46];
export const IDENTITY_BYTES = 16;
export const MACHINE_RISCV = 243;

export const enum FileType {
  Relocatable = 1,
  Executable = 2,
  Shared = 3,
}

export const enum SegmentType {
  Load = 1,
  Interpreter = 3,
}

export const enum SegmentFlag {
  Execute = 1,
  Write = 2,
  Read = 4,
}

export const enum SectionType {
  Contents = 1,
  Symbols = 2,
  Strings = 3,
  Zeros = 8,
}

export const ABSOLUTE_SECTION = 0xfff1;
/** By the type field of a symbol. */
export const SYMBOL_KINDS = ['label', 'object', 'function'] as const;

/** A little-endian record, given as the width in bytes of each field in order. */
export class Layout<Field extends string> {
  readonly size: number;
  private readonly fields: [Field, number][];

  constructor(widths: Record<Field, number>) {
    this.fields = Object.entries(widths) as [Field, number][];
    this.size = this.fields.reduce((sum, [, width]) => sum + width, 0);
  }

  read(bytes: Uint8Array, offset: number): Record<Field, number> {
    const record = {} as Record<Field, number>;
    let end = offset;
    for (const [field, width] of this.fields) {
      end += width;
      let value = 0;
      for (let i = 1; i <= width; i++) value = value * 256 + bytes[end - i];
      record[field] = value;
    }
    return record;
  }

  /** Absent fields are zero. */
  write(record: Partial<Record<Field, number>>): Uint8Array {
    const bytes = new Uint8Array(this.size);
    let at = 0;
    for (const [field, width] of this.fields) {
      for (let i = 0; i < width; i++) {
        bytes[at++] = Math.floor((record[field] ?? 0) / 256 ** i) % 256;
      }
    }
    return bytes;
  }
}

function layoutsOf(xlen: Xlen) {
  const word = xlen / 8;
  const extent = { offset: word, virtual: word, physical: word, fileSize: word, memorySize: word };
  const placing = { info: 1, other: 1, section: 2 };
  return {
    header: new Layout({
      type: 2,
      machine: 2,
      version: 4,
      entry: word,
      segmentsAt: word,
      sectionsAt: word,
      flags: 4,
      headerSize: 2,
      segmentSize: 2,
      segmentCount: 2,
      sectionSize: 2,
      sectionCount: 2,
      namesSection: 2,
    }),
    segment: new Layout(
      xlen === 32
        ? { type: 4, ...extent, flags: 4, align: 4 }
        : { type: 4, flags: 4, ...extent, align: 8 },
    ),
    section: new Layout({
      name: 4,
      type: 4,
      flags: word,
      address: word,
      offset: word,
      size: word,
      link: 4,
      info: 4,
      align: word,
      entrySize: word,
    }),
    symbol: new Layout(
      xlen === 32
        ? { name: 4, value: 4, size: 4, ...placing }
        : { name: 4, ...placing, value: 8, size: 8 },
    ),
  };
}

export const LAYOUTS = { 32: layoutsOf(32), 64: layoutsOf(64) };
