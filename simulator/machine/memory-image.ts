import { InputError } from '../../analysis/vocabulary/errors.ts';
import type { Image } from '../isa/image.ts';

const MAX_FLAT_BYTES = 2 ** 28;

/** The stored bytes of an image from its lowest address on, as `objcopy -O binary` writes them. */
export function flatBinary({ segments }: Image): { address: number; bytes: Uint8Array } {
  const stored = segments.filter(({ bytes }) => bytes.length > 0);
  const address = Math.min(...stored.map((segment) => segment.address));
  const size =
    Math.max(...stored.map((segment) => segment.address + segment.bytes.length)) - address;
  if (size > MAX_FLAT_BYTES) {
    throw new InputError(
      `Code and data span ${Math.round(size / 2 ** 20)} MiB, and a flat binary is limited to 256. ` +
        'Use the ELF file or the hex image, which leave out the gap.',
    );
  }
  const bytes = new Uint8Array(size);
  for (const segment of stored) bytes.set(segment.bytes, segment.address - address);
  return { address, bytes };
}

/**
 * Text for Verilog's `$readmemh`: one little-endian word a line, each segment after an `@` line
 * that counts words from `origin`.
 */
export function hexImage({ segments }: Image, wordBytes = 4, origin = 0): string {
  const lines: string[] = [];
  for (const { address, bytes } of segments.filter((segment) => segment.bytes.length > 0)) {
    const lead = (address - origin) % wordBytes;
    lines.push(`@${((address - origin - lead) / wordBytes).toString(16).padStart(8, '0')}`);
    for (let at = -lead; at < bytes.length; at += wordBytes) {
      let word = '';
      for (let i = wordBytes - 1; i >= 0; i--) {
        word += (bytes[at + i] ?? 0).toString(16).padStart(2, '0');
      }
      lines.push(word);
    }
  }
  return `${lines.join('\n')}\n`;
}
