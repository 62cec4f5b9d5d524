import { isAscii } from 'node:buffer';
import { closeSync, openSync, readSync, statSync } from 'node:fs';
import iconv from 'iconv-lite';
import { InputError } from '../../analysis/vocabulary/errors.ts';
import { MIB, refuseLargeFile } from '../files/read.ts';
import { narrowEncodingOf, wideEncodingOf, withUnixLineEnds } from '../files/text.ts';
import { DamageError, decompress } from './decompress.ts';
import { MAX_LINE_BYTES } from './limits.ts';

const READ_BYTES = 1 << 16;
const LINE_FEED = 10;
const CARRIAGE_RETURN = 13;
const ESCAPE = '\x1b';
const COLOUR_CODE = new RegExp(`${ESCAPE}\\[[\\d;]*[mK]`, 'g');

function* chunksOf(path: string): Generator<Buffer> {
  const descriptor = openSync(path, 'r');
  try {
    for (;;) {
      const buffer = Buffer.allocUnsafe(READ_BYTES);
      const length = readSync(descriptor, buffer);
      if (length === 0) return;
      yield buffer.subarray(0, length);
    }
  } finally {
    closeSync(descriptor);
  }
}

/** The length up to the last line end. A final carriage return may yet get its line feed. */
function wholeLinesIn(chunk: Buffer): number {
  const feed = chunk.lastIndexOf(LINE_FEED);
  return 1 + (feed >= 0 ? feed : chunk.subarray(0, -2).lastIndexOf(CARRIAGE_RETURN));
}

/** A file as importers see it: decompressed, decoded, without colours and within the limits. */
export class Source {
  /** The compressed data broke off, so what was read is only the start. */
  isDamaged = false;
  /** The last line has no line end, so it may be incomplete. Known before that line is given. */
  endsMidLine = false;
  /** The legacy code page that had to be guessed, if any. */
  guessedEncoding: string | null = null;

  constructor(
    readonly path: string,
    private readonly encoding?: string,
  ) {}

  /** The first bytes as they are stored. */
  start(): Buffer {
    const [first = Buffer.alloc(0)] = chunksOf(this.path);
    return first;
  }

  async *bytes(): AsyncGenerator<Buffer> {
    try {
      for await (const chunk of decompress(this.start(), chunksOf(this.path))) {
        if (chunk.length > 0) yield Buffer.from(chunk.buffer, chunk.byteOffset, chunk.length);
      }
    } catch (error) {
      if (!(error instanceof DamageError)) throw error;
      this.isDamaged = true;
    }
  }

  /** The text in blocks of whole lines, each ended by `\n`. */
  async *blocks(): AsyncGenerator<string> {
    let pending: Buffer[] = [];
    let pendingBytes = 0;
    for await (const chunk of this.narrowBytes()) {
      const length = wholeLinesIn(chunk);
      if (length > 0) {
        yield this.decode(Buffer.concat([...pending, chunk.subarray(0, length)]));
        pending = [];
        pendingBytes = 0;
      }
      pending.push(chunk.subarray(length));
      pendingBytes += chunk.length - length;
      if (pendingBytes > MAX_LINE_BYTES) {
        const limit = `${MAX_LINE_BYTES / MIB} MiB`;
        throw new InputError(`a line is longer than the limit of ${limit}. Is it a text file?`);
      }
    }
    const rest = this.decode(Buffer.concat(pending));
    if (rest.trim() === '') return;
    this.endsMidLine = !rest.endsWith('\n');
    yield this.endsMidLine ? `${rest}\n` : rest;
  }

  /** Lines count from 1. Empty ones are passed over, as are any too long to be a format's own. */
  async eachLine(visit: (line: string, lineNumber: number) => void, longest = 4096): Promise<void> {
    let lineNumber = 0;
    for await (const block of this.blocks()) {
      for (let start = 0; start < block.length; ) {
        const end = block.indexOf('\n', start);
        lineNumber++;
        if (end > start && end - start <= longest) visit(block.slice(start, end), lineNumber);
        start = end + 1;
      }
    }
  }

  async text(): Promise<string> {
    refuseLargeFile(statSync(this.path).size);
    let text = '';
    for await (const block of this.blocks()) {
      text += block;
      refuseLargeFile(text.length);
    }
    return text;
  }

  /** The bytes in an encoding that extends ASCII, where a line feed is the byte 10. */
  private async *narrowBytes(): AsyncGenerator<Buffer> {
    let decoder: ReturnType<typeof iconv.getDecoder> | null | undefined;
    for await (const chunk of this.bytes()) {
      if (decoder === undefined) {
        const encoding = wideEncodingOf(chunk) ?? this.encoding;
        decoder = encoding ? iconv.getDecoder(encoding) : null;
      }
      yield decoder ? Buffer.from(decoder.write(chunk)) : chunk;
    }
  }

  private decode(lines: Buffer): string {
    const text = withUnixLineEnds(
      isAscii(lines) ? lines.toString('latin1') : this.decodeForeign(lines),
    );
    return text.includes(ESCAPE) ? text.replace(COLOUR_CODE, '') : text;
  }

  private decodeForeign(lines: Buffer): string {
    const encoding = this.guessedEncoding ?? narrowEncodingOf(lines);
    if (encoding !== 'utf-8') this.guessedEncoding = encoding;
    // Joined files have a byte-order mark at each seam, and pasted ones have no-break spaces.
    return iconv
      .decode(lines, encoding)
      .replaceAll('\ufeff', '')
      .replaceAll('\u00a0', ' ')
      .normalize();
  }
}
