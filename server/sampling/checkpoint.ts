import { InputError } from '../../analysis/vocabulary/errors.ts';
import type { MeasuredSlice } from '../../analysis/vocabulary/sampling.ts';
import { assemble } from '../../simulator/isa/assembler/assemble.ts';
import type { Image, Segment } from '../../simulator/isa/image.ts';
import { Registers } from '../../simulator/isa/kinds.ts';
import type { Program } from '../../simulator/machine/elf.ts';
import { writeElf } from '../../simulator/machine/elf-writer.ts';
import type { Hart } from '../../simulator/machine/hart.ts';
import { Page, pageOf } from '../../simulator/machine/memory.ts';
import type { Platform } from '../../simulator/machine/platform.ts';
import { Privilege } from '../../simulator/machine/privileged.ts';
import { MARKER_INSTRUCTIONS } from '../../simulator/sampling/markers.ts';
import type { Player } from '../../simulator/sampling/player.ts';
import { LINE_BYTES, surveyWindow, type Window } from '../../simulator/sampling/window.ts';
import { type CheckpointSource, checkpointText } from './checkpoint-source.ts';

const JUMP_REACH = 2 ** 20;
const MOST_SEGMENTS = 200;

export interface Checkpoint {
  /** With the warm-up and the edges that it really has. */
  slice: MeasuredSlice;
  elf: Uint8Array;
  /** The markers' instructions within the interval, as a share of the program's. */
  overhead: number;
}

/** How a program prints and stops. Under `linux` it has to say so itself. */
export function bareMetalPlatform({ symbols, name }: Program, platform: Platform): Platform {
  if (platform.kind !== 'linux') return platform;
  if (symbols.has('tohost')) return { ...platform, kind: 'htif' };
  const [console, exit] = ['__console', '__exit'].map((symbol) => symbols.get(symbol)?.address);
  if (console !== undefined && exit !== undefined) {
    return { ...platform, kind: 'addresses', console, exit };
  }
  throw new InputError(
    `${name} is a Linux program or a semihosted one, and a checkpoint needs tohost, or __console and __exit. A built-in engine samples it without them.`,
  );
}

/** Takes so many bytes that the window never touches, at or after an address. */
function claim(lines: Set<number>, from: number, bytes: number): number {
  const count = Math.ceil(bytes / LINE_BYTES);
  let first = Math.ceil(from / LINE_BYTES);
  for (let line = first; line < first + count; line++) if (lines.has(line)) first = line + 1;
  for (let line = first; line < first + count; line++) lines.add(line);
  return first * LINE_BYTES;
}

/** Assembles the added code where it replaces nothing that the window needs. Code may be in a ROM. */
function placeAdditions(source: CheckpointSource, isa: string): Image {
  const { hart, window } = source;
  const { entry, segments, symbols } = hart.program;
  const tohost = symbols.get('tohost')?.address;
  const build = (text: number, data: number): Image =>
    assemble(checkpointText(source), {
      isa,
      text,
      data,
      symbols: tohost === undefined ? {} : { tohost },
    });
  if (
    Math.abs(Number(hart.widePc) - entry) > JUMP_REACH / 2 ||
    window.markers.some(({ pc }) => Math.abs(pc - entry) > JUMP_REACH / 2)
  ) {
    throw new InputError(
      'Its code lies more than 512 KiB from the entry point, beyond the reach of one jump.',
    );
  }
  for (const address of [entry, tohost, symbols.get('fromhost')?.address]) {
    if (address !== undefined) window.lines.add(Math.floor(address / LINE_BYTES));
  }
  const writable =
    segments.find((segment) => segment.writable && !segment.executable) ??
    segments.find((segment) => segment.writable);
  const [code, data] = build(entry, entry + JUMP_REACH).segments;
  const stackPointer = Number(hart.unsigned(2));
  return build(
    claim(window.lines, entry, code.size + LINE_BYTES),
    claim(window.lines, writable?.address ?? stackPointer - Page.Bytes, data.size),
  );
}

/** The pages that the window touches, joined into few enough segments for any loader. */
function segmentsOf({ memory, program }: Hart, lines: Set<number>, code: Segment): Segment[] {
  const pages = [...new Set(Array.from(lines, (line) => pageOf(line * LINE_BYTES)))].sort(
    (a, b) => a - b,
  );
  const gaps = pages
    .slice(1)
    .map((page, index) => page - pages[index])
    .sort((a, b) => b - a);
  const joined = gaps[MOST_SEGMENTS] ?? 1;
  const starts = pages.flatMap((page, index) =>
    index === 0 || page - pages[index - 1] > joined ? index : [],
  );
  return starts.map((start, index) => {
    const address = pages[start] * Page.Bytes;
    const size = (pages[(starts[index + 1] ?? pages.length) - 1] + 1) * Page.Bytes - address;
    const executable = [code, ...program.segments].some(
      (other) =>
        other.executable && other.address < address + size && address < other.address + other.size,
    );
    return { address, size, bytes: memory.read(address, size), writable: true, executable };
  });
}

/** Turns the player's state into a program that runs from there, and times between two markers. */
export function buildCheckpoint(
  player: Player,
  platform: Platform,
  slice: MeasuredSlice,
  markers: Window['markers'],
): Checkpoint {
  const { hart } = player.machine;
  const { program, control } = hart;
  if (control.privilege !== Privilege.Machine || control.isPaging) {
    throw new InputError('A checkpoint restores only machine mode without translation.');
  }
  const back = player.bookmark();
  const window = surveyWindow(player, markers);
  back();
  const counter = window.usesRegister.indexOf(0, 1);
  if (counter < 0 || counter >= Registers.FirstFloat) {
    throw new InputError(
      'It uses all 31 integer registers, and one must be left to count. Compile with -ffixed-tp.',
    );
  }
  if (window.runsEntry) {
    throw new InputError("It runs the program's first instruction, which a checkpoint replaces.");
  }

  const isa = `rv${program.xlen}ifd`;
  const added = placeAdditions({ name: slice.name, hart, platform, window, counter }, isa);
  const [code] = added.segments;
  const jump = (from: number, label: string): Segment =>
    assemble(`j ${added.symbols.get(label)?.address}`, { isa, text: from, data: 0 }).segments[0];
  const [start, end] = window.markers;
  const patches = [
    ...added.segments,
    jump(program.entry, 'checkpoint_restore'),
    jump(start.pc, 'checkpoint_marker_0'),
    ...(end.pc === start.pc ? [] : [jump(end.pc, 'checkpoint_marker_1')]),
  ];
  const segments = segmentsOf(hart, window.lines, code);
  for (const { address, bytes } of patches) {
    const holder = segments.findLast((segment) => segment.address <= address);
    holder?.bytes.set(bytes, address - holder.address);
  }
  const symbols = new Map([...added.symbols, ...program.symbols]);
  return {
    slice: {
      ...slice,
      start: start.sequence,
      end: end.sequence,
      warmUp: start.sequence - player.position,
    },
    elf: writeElf({ xlen: program.xlen, entry: program.entry, segments, symbols }),
    overhead: (MARKER_INSTRUCTIONS * window.passes[1]) / (end.sequence - start.sequence),
  };
}
