import type { Image, Segment } from '../isa/image.ts';
import {
  ABSOLUTE_SECTION,
  ELF_MAGIC,
  FileType,
  IDENTITY_BYTES,
  LAYOUTS,
  MACHINE_RISCV,
  SectionType,
  SegmentFlag,
  SegmentType,
  SYMBOL_KINDS,
} from './elf-format.ts';
import { Page } from './memory.ts';

const GLOBAL_BINDING = 16;

const enum SectionFlag {
  Write = 1,
  Allocate = 2,
  Execute = 4,
}

/** Bytes that grow at the end. */
class Output {
  size = 0;
  private readonly chunks: [offset: number, bytes: Uint8Array][] = [];

  /** Appends at the next offset that is `remainder` modulo `alignment`, and returns it. */
  append(bytes: Uint8Array, alignment = 1, remainder = 0): number {
    const offset = Math.ceil((this.size - remainder) / alignment) * alignment + remainder;
    this.chunks.push([offset, bytes]);
    this.size = offset + bytes.length;
    return offset;
  }

  appendName(name: string): number {
    return this.append(new TextEncoder().encode(`${name}\0`));
  }

  bytes(): Uint8Array {
    const whole = new Uint8Array(this.size);
    for (const [offset, bytes] of this.chunks) whole.set(bytes, offset);
    return whole;
  }
}

/** The sections that a segment at `offset` in the file consists of. */
function sectionsOf({ address, bytes, size, executable, writable }: Segment, offset: number) {
  const flags =
    SectionFlag.Allocate |
    (executable ? SectionFlag.Execute : 0) |
    (writable ? SectionFlag.Write : 0);
  const stored = bytes.length;
  return [
    {
      title: executable ? '.text' : '.data',
      type: SectionType.Contents,
      address,
      offset,
      size: stored,
    },
    {
      title: '.bss',
      type: SectionType.Zeros,
      address: address + stored,
      offset: offset + stored,
      size: size - stored,
    },
  ]
    .filter((section) => section.size > 0)
    .map((section) => ({ ...section, flags, align: 1 }));
}

/** The symbol table, with local symbols first as the format demands. */
function symbolTable(image: Image, sections: { address: number; size: number }[], names: Output) {
  const layout = LAYOUTS[image.xlen].symbol;
  const table = new Output();
  table.append(layout.write({}));
  const inOrder = [...image.symbols].sort(([, a], [, b]) => Number(a.global) - Number(b.global));
  for (const [title, { address, size, kind, global }] of inOrder) {
    const index = sections.findLastIndex(
      (s) => address >= s.address && address <= s.address + s.size,
    );
    const isAbsolute = kind === 'constant' || index < 0;
    const info =
      (global ? GLOBAL_BINDING : 0) + (kind === 'constant' ? 0 : SYMBOL_KINDS.indexOf(kind));
    const section = isAbsolute ? ABSOLUTE_SECTION : index + 1;
    table.append(
      layout.write({ name: names.appendName(title), value: address, size, info, section }),
    );
  }
  return {
    bytes: table.bytes(),
    firstGlobal: 1 + inOrder.filter(([, { global }]) => !global).length,
  };
}

/** A static executable with sections and symbols, which GNU tools, qemu and RTL loaders accept. */
export function writeElf(image: Image): Uint8Array {
  const layouts = LAYOUTS[image.xlen];
  const segments = image.segments.toSorted((a, b) => a.address - b.address);
  const headerSize = IDENTITY_BYTES + layouts.header.size;
  const file = new Output();
  file.append(new Uint8Array(headerSize + segments.length * layouts.segment.size));
  const offsets = segments.map(({ bytes, address }) =>
    file.append(bytes, Page.Bytes, address % Page.Bytes),
  );

  const names = new Output();
  names.appendName('');
  const loaded = segments.flatMap((segment, i) => sectionsOf(segment, offsets[i]));
  const symbols = symbolTable(image, loaded, names);
  const namesSection = loaded.length + 2;
  const sections = [
    {},
    ...loaded.map((section) => ({ ...section, name: names.appendName(section.title) })),
    {
      name: names.appendName('.symtab'),
      type: SectionType.Symbols,
      offset: file.append(symbols.bytes, 8),
      size: symbols.bytes.length,
      link: namesSection,
      info: symbols.firstGlobal,
      entrySize: layouts.symbol.size,
    },
    {
      name: names.appendName('.strtab'),
      type: SectionType.Strings,
      offset: file.append(names.bytes()),
      size: names.size,
    },
  ];
  const [sectionsAt] = sections.map((section) =>
    file.append(layouts.section.write(section), image.xlen / 8),
  );

  const bytes = file.bytes();
  bytes.set([...ELF_MAGIC, image.xlen / 32, 1, 1]);
  const header = layouts.header.write({
    type: FileType.Executable,
    machine: MACHINE_RISCV,
    version: 1,
    entry: image.entry,
    headerSize,
    segmentsAt: headerSize,
    segmentSize: layouts.segment.size,
    segmentCount: segments.length,
    sectionsAt,
    sectionSize: layouts.section.size,
    sectionCount: sections.length,
    namesSection,
  });
  bytes.set(header, IDENTITY_BYTES);
  segments.forEach(({ address, size, bytes: contents, executable, writable }, i) => {
    const entry = layouts.segment.write({
      type: SegmentType.Load,
      offset: offsets[i],
      virtual: address,
      physical: address,
      fileSize: contents.length,
      memorySize: size,
      align: Page.Bytes,
      flags:
        SegmentFlag.Read |
        (executable ? SegmentFlag.Execute : 0) |
        (writable ? SegmentFlag.Write : 0),
    });
    bytes.set(entry, headerSize + i * entry.length);
  });
  return bytes;
}
