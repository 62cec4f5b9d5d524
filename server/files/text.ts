import { isUtf8 } from 'node:buffer';
import chardet from 'chardet';
import iconv from 'iconv-lite';
import { readWholeFile } from './read.ts';

/** UTF-32 comes first, because its little-endian mark begins with that of UTF-16. */
const BYTE_ORDER_MARKS = [
  ['fffe0000', 'utf-32le'],
  ['0000feff', 'utf-32be'],
  ['fffe', 'utf-16le'],
  ['feff', 'utf-16be'],
];
const SAMPLE_BYTES = 4096;
const CONFIDENT_PERCENT = 80;

/** The UTF-16 or UTF-32 that these first bytes are in; null for an encoding that extends ASCII. */
export function wideEncodingOf(start: Buffer): string | null {
  const hex = start.toString('hex', 0, 4);
  const marked = BYTE_ORDER_MARKS.find(([mark]) => hex.startsWith(mark));
  if (marked) return marked[1];
  // Mostly-ASCII text in UTF-16 has a zero in every other byte.
  const sample = start.subarray(0, SAMPLE_BYTES);
  const zeros = [0, 0];
  for (let i = 0; i < sample.length; i++) if (sample[i] === 0) zeros[i & 1]++;
  const [even, odd] = zeros.map((count) => (2 * count) / sample.length);
  if (odd > 0.6 && even < 0.05) return 'utf-16le';
  return even > 0.6 && odd < 0.05 ? 'utf-16be' : null;
}

/** UTF-8 where the bytes are valid in it, and otherwise the likeliest legacy code page. */
export function narrowEncodingOf(bytes: Buffer): string {
  if (isUtf8(bytes)) return 'utf-8';
  // One stray byte does not undo the characters that are valid.
  const foreign = bytes.toString().replace(/\p{ASCII}+/gu, '');
  if (foreign.replaceAll('\ufffd', '').length > 0.75 * foreign.length) return 'utf-8';
  const firstForeign = bytes.findIndex((byte) => byte > 0x7f);
  const [best] = chardet.analyse(bytes.subarray(firstForeign, firstForeign + SAMPLE_BYTES));
  const isLikely =
    best?.confidence >= CONFIDENT_PERCENT &&
    !/^(UTF|ISO-8859-1$)/.test(best.name) &&
    iconv.encodingExists(best.name);
  return isLikely ? best.name : 'windows-1252';
}

export function withUnixLineEnds(text: string): string {
  return text.includes('\r') ? text.replace(/\r{0,2}\n|\r/g, '\n') : text;
}

/** A user's text, however it was saved, with no byte-order mark and with `\n` ending each line. */
export function decodeText(bytes: Uint8Array): string {
  const buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  const encoding = wideEncodingOf(buffer) ?? narrowEncodingOf(buffer);
  return withUnixLineEnds(iconv.decode(buffer, encoding));
}

export const readTextFile = (path: string): string => decodeText(readWholeFile(path));
