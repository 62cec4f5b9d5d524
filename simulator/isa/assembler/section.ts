import { InputError } from '../../../analysis/vocabulary/errors.ts';

const MAX_BYTES = 2 ** 30;

/** The growing contents of `.text`, `.data` or `.bss`. */
export class Section {
  size = 0;
  /** The largest alignment asked for, in bytes. */
  alignment = 16;
  private buffer = new Uint8Array(0);

  /** `address` is null for `.bss` until the end of `.data` is known. */
  constructor(public address: number | null) {}

  get bytes(): Uint8Array {
    this.reserve(this.size);
    return this.buffer.subarray(0, this.size);
  }

  /** Appends zeros, which take no memory until something follows them. */
  skip(count: number): void {
    if (count < 0) throw new InputError('the location counter cannot move backwards');
    if (this.size + count > MAX_BYTES) throw new InputError('a section is limited to 1 GiB');
    this.size += count;
  }

  /** Appends up to four bytes. */
  append(value: number, count: number): void {
    this.skip(count);
    this.patch(this.size - count, value, count);
  }

  patch(offset: number, value: number, count: number): void {
    if (this.address === null) {
      if (value !== 0) throw new InputError('.bss holds only zeros; use .data');
      return;
    }
    this.reserve(offset + count);
    for (let i = 0; i < count; i++) this.buffer[offset + i] = value >>> (8 * i);
  }

  wordAt(offset: number): number {
    const { buffer } = this;
    return (
      buffer[offset] |
      (buffer[offset + 1] << 8) |
      (buffer[offset + 2] << 16) |
      (buffer[offset + 3] << 24)
    );
  }

  private reserve(size: number): void {
    if (size <= this.buffer.length) return;
    const larger = new Uint8Array(Math.max(size, 2 * this.buffer.length, 4096));
    larger.set(this.buffer);
    this.buffer = larger;
  }
}
