import { finished } from 'node:stream/promises';
import { createGunzip } from 'node:zlib';
import { InputError } from '../../analysis/vocabulary/errors.ts';
import { MIB } from '../files/read.ts';
import { FREE_EXPANDED_BYTES, MAX_EXPANSION } from './limits.ts';
import { withinWindowLimit } from './zstd-frames.ts';

type Chunks = Iterable<Uint8Array>;
type Codec = (compressed: Chunks) => AsyncGenerator<Uint8Array>;

/** A compressed file is cut off or corrupt. All that came before the damage has been yielded. */
export class DamageError extends Error {}

/** The decoder's codes for a check, a memory limit and options that it does not support. */
const XZ_UNSUPPORTED = /error code [246]$/;

async function* gunzip(compressed: Chunks): AsyncGenerator<Uint8Array> {
  // A failed stream drops what it has buffered, so the output is taken as it comes.
  const output: Uint8Array[] = [];
  const stream = createGunzip({ chunkSize: 1 << 17 }).on('data', (chunk) => output.push(chunk));
  const outcome = finished(stream).catch((error: Error) => error);
  try {
    for (const chunk of compressed) {
      await Promise.race([new Promise((written) => stream.write(chunk, written)), outcome]);
      yield* output.splice(0);
      if (stream.destroyed) break;
    }
    stream.end();
    const error = await outcome;
    yield* output;
    if (error) throw error;
  } finally {
    stream.destroy();
  }
}

async function* unzstd(compressed: Chunks): AsyncGenerator<Uint8Array> {
  const { Decompress } = await import('fzstd');
  const output: Uint8Array[] = [];
  const stream = new Decompress((chunk) => output.push(chunk));
  for (const chunk of withinWindowLimit(compressed)) {
    stream.push(chunk);
    yield* output.splice(0);
  }
  stream.push(new Uint8Array(), true);
  yield* output;
}

async function* unxz(compressed: Chunks): AsyncGenerator<Uint8Array> {
  const { XzReadableStream } = (await import('xz-decompress')).default;
  const input = compressed[Symbol.iterator]();
  let isWanted = true;
  const source = new ReadableStream<Uint8Array>({
    pull(controller): void {
      const next = isWanted ? input.next() : null;
      if (next && !next.done) controller.enqueue(next.value);
      else controller.close();
    },
  });
  const reader = new XzReadableStream(source).getReader();
  try {
    for (let next = await reader.read(); !next.done; next = await reader.read()) yield next.value;
  } catch (error) {
    if (!XZ_UNSUPPORTED.test(String(error))) throw error;
    throw new InputError(
      'it uses a SHA-256 check, a filter or a dictionary over 64 MiB. Decompress it with `xz -d`.',
    );
  } finally {
    // Cancelling during a read frees the decoder twice, so starve it and let it fail by itself.
    isWanted = false;
    while (!(await reader.read().catch(() => ({ done: true }))).done);
    input.return?.();
  }
}

/** Each takes its input in steps so small that one step cannot expand past about 64 MiB. */
const CODECS: { magic: RegExp; codec: Codec; stepBytes: number }[] = [
  { magic: /^1f8b/, codec: gunzip, stepBytes: 1 << 16 },
  // A zstd file may begin with a skippable frame, as those of pzstd do.
  { magic: /^(28b52ffd|5.2a4d18)/, codec: unzstd, stepBytes: 1 << 11 },
  { magic: /^fd377a585a00/, codec: unxz, stepBytes: 1 << 11 },
];

function codecOf(start: Buffer): (typeof CODECS)[number] | undefined {
  const hex = start.toString('hex', 0, 6);
  return CODECS.find(({ magic }) => magic.test(hex));
}

/** The content of a file that begins with these bytes, expanded if it is gzip, zstd or xz. */
export async function* decompress(start: Buffer, file: Chunks): AsyncGenerator<Uint8Array> {
  const found = codecOf(start);
  if (!found) return yield* file;
  let consumed = 0;
  let expanded = 0;
  function* inSteps(stepBytes: number): Chunks {
    for (const chunk of file) {
      for (let at = 0; at < chunk.length; at += stepBytes) {
        consumed += Math.min(stepBytes, chunk.length - at);
        yield chunk.subarray(at, at + stepBytes);
      }
    }
  }
  try {
    for await (const chunk of found.codec(inSteps(found.stepBytes))) {
      expanded += chunk.length;
      if (expanded > FREE_EXPANDED_BYTES + consumed * MAX_EXPANSION) {
        const limit = `${FREE_EXPANDED_BYTES / MIB} MiB plus ${MAX_EXPANSION} times its size`;
        throw new InputError(`it expands to more than ${limit}. Decompress it yourself first.`);
      }
      yield chunk;
    }
  } catch (error) {
    throw error instanceof InputError ? error : new DamageError();
  }
}
