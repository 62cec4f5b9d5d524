import { Errno } from './errors.ts';
import type { OpenFile } from './files.ts';
import type { Process } from './process.ts';

export type SystemCall = (process: Process, args: number[]) => number;

const REGULAR_FILE = 0o100444;
const PIPE = 0o010600;
const BLOCK_BYTES = 4096;
const MAX_VECTORS = 1024;
const STATX_BASIC_FIELDS = 0x7ff;
const MAP_FIXED = 0x10;
const MAP_ANONYMOUS = 0x20;

const read: SystemCall = (process, [descriptor, buffer, count]) => {
  const file = process.files.get(descriptor);
  if (!file?.contents) return Errno.BadDescriptor;
  const bytes = file.contents.subarray(file.position, file.position + count);
  const result = process.copyOut(buffer, bytes, bytes.length);
  if (result > 0) file.position += result;
  return result;
};

const readAt: SystemCall = (process, [descriptor, buffer, count, position]) => {
  const bytes = process.files.get(descriptor)?.contents?.subarray(position, position + count);
  return bytes ? process.copyOut(buffer, bytes, bytes.length) : Errno.BadDescriptor;
};

const write: SystemCall = (process, [descriptor, buffer, count]) => {
  if (process.files.get(descriptor)?.contents !== null) return Errno.BadDescriptor;
  const bytes = process.copyIn(buffer, count);
  if (!bytes) return Errno.Fault;
  for (const byte of bytes) process.print(byte);
  return count;
};

const vectored =
  (call: SystemCall): SystemCall =>
  (process, [descriptor, vectors, count]) => {
    const { memory, isa } = process.hart;
    if (count > MAX_VECTORS) return Errno.Invalid;
    const field = (index: number) => memory.wordAt(vectors + (index * isa.xlen) / 8) >>> 0;
    let total = 0;
    for (let i = 0; i < count; i++) {
      const result = call(process, [descriptor, field(2 * i), field(2 * i + 1)]);
      if (result < 0) return total || result;
      total += result;
    }
    return total;
  };

const seek: SystemCall = (process, [descriptor, , third, result, whence]) => {
  const { files, hart, hasLinuxLibrary } = process;
  if (hart.isa.xlen === 64 || !hasLinuxLibrary) {
    return files.seek(descriptor, process.signedArgument(1), third);
  }
  const position = files.seek(descriptor, process.signedArgument(1) * 2 ** 32 + third, whence);
  return position < 0 ? position : process.copyOut(result, process.pack([position], 64));
};

/** Fills a `struct stat`, or a `struct statx`. */
function status(
  process: Process,
  file: OpenFile | undefined,
  buffer: number,
  isExtended = false,
): number {
  if (!file) return Errno.NoEntry;
  const size = file.contents?.length ?? 0;
  const mode = file.contents ? REGULAR_FILE : PIPE;
  const blocks = Math.ceil(size / 512);
  const words = new Int32Array(isExtended ? 64 : 32);
  const fields = isExtended
    ? { 0: STATX_BASIC_FIELDS, 1: BLOCK_BYTES, 4: 1, 7: mode, 10: size, 12: blocks }
    : { 4: mode, 5: 1, 12: size, 14: BLOCK_BYTES, 16: blocks };
  return process.copyOut(buffer, new Uint8Array(Object.assign(words, fields).buffer));
}

/** The file that a path names, or with an empty path the one that a descriptor does. */
function fileAt(process: Process, descriptor: number, pathAddress: number): OpenFile | undefined {
  const path = process.pathAt(pathAddress);
  return path === '' ? process.files.get(descriptor) : process.files.find(path);
}

const map: SystemCall = (process, [address, bytes, , flags, descriptor, offset]) => {
  const contents =
    flags & MAP_ANONYMOUS ? new Uint8Array(0) : process.files.get(descriptor)?.contents;
  if (!contents) return Errno.BadDescriptor;
  const start = process.space.map(bytes, flags & MAP_FIXED ? address : null);
  // RV32 counts the offset in pages.
  const from = process.hart.isa.xlen === 32 ? offset * BLOCK_BYTES : offset;
  return start < 0 ? start : process.copyOut(start, contents.subarray(from, from + bytes), start);
};

/** By number. Those from 1024 up are newlib's. */
export const FILE_CALLS: Record<number, SystemCall> = {
  23: /* dup */ ({ files }, [descriptor]) => files.add(files.get(descriptor)),
  29: /* ioctl */ () => Errno.NotATerminal,
  48: /* faccessat */ (process, [directory, path]) =>
    fileAt(process, directory, path) ? 0 : Errno.NoEntry,
  56: /* openat */ (process, [, path, flags]) => process.files.open(process.pathAt(path), flags),
  57: /* close */ ({ files }, [descriptor]) => files.close(descriptor),
  62: seek,
  63: read,
  64: write,
  65: vectored(read),
  66: vectored(write),
  67: readAt,
  78: /* readlinkat */ () => Errno.NoEntry,
  79: /* fstatat */ (process, [directory, path, buffer]) =>
    status(process, fileAt(process, directory, path), buffer),
  80: /* fstat */ (process, [descriptor, buffer]) =>
    status(process, process.files.get(descriptor), buffer),
  222: map,
  291: /* statx */ (process, [directory, path, , , buffer]) =>
    status(process, fileAt(process, directory, path), buffer, true),
  1024: /* open */ (process, [path, flags]) => process.files.open(process.pathAt(path), flags),
  1038: /* stat */ (process, [path, buffer]) =>
    status(process, process.files.find(process.pathAt(path)), buffer),
};
