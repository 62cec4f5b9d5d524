/* The decoder allocates whatever window a frame asks for, so the frames are walked ahead of it. */
import { InputError } from '../../analysis/vocabulary/errors.ts';
import { MIB } from '../files/read.ts';
import { MAX_ZSTD_WINDOW_BYTES } from './limits.ts';

const FRAME_MAGIC = 0xfd2f_b528;
const RUN_LENGTH_BLOCK = 1;

/** Yields how many bytes its next field has, and gets the field's little-endian value. */
type Walk<Result = void> = Generator<number, Result, number>;

/** Reads a frame's header (RFC 8878, 3.1.1.1), and returns the size of the checksum at its end. */
function* header(): Walk<number> {
  const descriptor = yield 1;
  const isSingleSegment = (descriptor & 0x20) !== 0;
  const window = isSingleSegment ? 0 : yield 1;
  yield [0, 1, 2, 4][descriptor & 3];
  const contentSize = yield [Number(isSingleSegment), 2, 4, 8][descriptor >> 6];
  const bytes = isSingleSegment ? contentSize : 2 ** (10 + (window >> 3)) * (1 + (window & 7) / 8);
  if (bytes > MAX_ZSTD_WINDOW_BYTES) {
    throw new InputError(
      `its zstd window is over ${MAX_ZSTD_WINDOW_BYTES / MIB} MiB. Decompress it with \`zstd -d --long=31\`.`,
    );
  }
  return descriptor & 4;
}

function* frames(): Walk {
  for (;;) {
    // Any other is a skippable frame, or damage that the decoder will find.
    if ((yield 4) !== FRAME_MAGIC) yield yield 4;
    else {
      const checksumBytes = yield* header();
      for (let isLast = false; !isLast; ) {
        const block = yield 3;
        isLast = (block & 1) === 1;
        yield ((block >> 1) & 3) === RUN_LENGTH_BLOCK ? 1 : block >> 3;
      }
      yield checksumBytes;
    }
  }
}

/** Passes on the chunks of a zstd file, and refuses it before a frame with too large a window. */
export function* withinWindowLimit(chunks: Iterable<Uint8Array>): Generator<Uint8Array> {
  const walk = frames();
  let [size, taken, value] = [0, 0, 0];
  for (const chunk of chunks) {
    for (let at = 0; at < chunk.length || taken === size; ) {
      if (taken === size) [size, taken, value] = [Number(walk.next(value).value), 0, 0];
      // No field has more than 8 bytes. What is longer is content.
      const step = Math.min(size > 8 ? size - taken : 1, size - taken, chunk.length - at);
      if (size <= 8 && step > 0) value += chunk[at] * 256 ** taken;
      taken += step;
      at += step;
    }
    yield chunk;
  }
}
