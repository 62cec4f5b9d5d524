import { closeSync, fstatSync, openSync, readSync } from 'node:fs';
import { InputError } from '../../analysis/vocabulary/errors.ts';
import { causeOf } from './errors.ts';

export const MIB = 2 ** 20;

/** For what is parsed in one piece: JSON, CSV, Arrow, recordings and configuration files. */
export const MAX_WHOLE_FILE_BYTES = 128 * MIB;

/** What is read at a time from a pipe, whose size is not known. */
const PIECE_BYTES = 1 << 16;

/** Throws the end of a sentence that begins with the file's path. */
export function refuseLargeFile(bytes: number, limit = MAX_WHOLE_FILE_BYTES): void {
  if (bytes <= limit) return;
  const size = limit < MIB ? `${limit / 1024} KiB` : `${limit / MIB} MiB`;
  throw new InputError(`it is larger than ${size}, the limit for a file of its kind.`);
}

function readToEnd(descriptor: number, limit: number): Buffer {
  const { size } = fstatSync(descriptor);
  refuseLargeFile(size, limit);
  const pieces: Buffer[] = [];
  let total = 0;
  for (let room = size || PIECE_BYTES; ; room = PIECE_BYTES) {
    const piece = Buffer.allocUnsafeSlow(room);
    const length = readSync(descriptor, piece);
    if (length === 0) {
      return total === size && pieces.length === 1 ? pieces[0] : Buffer.concat(pieces);
    }
    pieces.push(length === room ? piece : Buffer.from(piece.subarray(0, length)));
    total += length;
    refuseLargeFile(total, limit);
  }
}

/** All of a user's file, pipe or device. */
export function readWholeFile(path: string, limit = MAX_WHOLE_FILE_BYTES): Buffer {
  let descriptor: number | undefined;
  try {
    descriptor = openSync(path, 'r');
    return readToEnd(descriptor, limit);
  } catch (error) {
    throw new InputError(`${path}: ${causeOf(error)}`);
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
}
