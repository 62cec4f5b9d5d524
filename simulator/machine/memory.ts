import { ProgramError } from '../../analysis/vocabulary/errors.ts';

export const enum Page {
  Bits = 12,
  Bytes = 4096,
  OffsetMask = 4095,
}

/** Fixed places at the start of the store. */
export const enum Reserved {
  /** Stands in for every page that was never written. */
  ZeroPage = 0,
  /** Holds the bytes of a load that crosses pages. */
  Bounce = 4096,
  /** The rest of that page is for translated code. */
  Scratch = 4112,
  /** The cache of address translations. */
  Translations = 8192,
  TranslationBytes = 0x80000,
  FirstFrame = Translations + TranslationBytes,
}

const INITIAL_BYTES = 2 ** 20;
const MAX_BYTES = 2 ** 31 - 2 ** 16;
const WASM_PAGE_BYTES = 2 ** 16;
const MAX_SPARE_BYTES = 2 ** 26;

/** The store of the last run, all zeros again. Clearing a page costs far less than a fault on a new one. */
let spare: ArrayBuffer | null = null;

function emptyStore(): ArrayBuffer {
  const store = spare ?? new ArrayBuffer(INITIAL_BYTES);
  spare = null;
  return store;
}

/**
 * Physical memory. A page gets a frame in one store when it is first written, so a program may be
 * spread over any addresses and costs only what it touches. The views change as the store grows.
 */
export class Memory {
  bytes = new Uint8Array(emptyStore());
  words = new Int32Array(this.bytes.buffer);
  view = new DataView(this.bytes.buffer);
  /** The pages that were made writable or released since somebody last emptied this. */
  readonly written = new Set<number>();
  private readonly frames = new Map<number, number>();
  private readonly freeFrames: number[] = [];
  private used: number = Reserved.FirstFrame;
  private shared: WebAssembly.Memory | null = null;

  /** The offset in the store of a page's bytes, for reading. */
  frameOf(page: number): number {
    return this.frames.get(page) ?? Reserved.ZeroPage;
  }

  writableFrameOf(page: number): number {
    this.written.add(page);
    return this.frames.get(page) ?? this.commit(page);
  }

  /** The numbers of the pages that were ever written. */
  pages(): number[] {
    return [...this.frames.keys()];
  }

  /** Makes a page read as zero again. */
  release(page: number): void {
    const frame = this.frames.get(page);
    if (frame === undefined) return;
    this.written.add(page);
    this.frames.delete(page);
    this.bytes.fill(0, frame, frame + Page.Bytes);
    this.freeFrames.push(frame);
  }

  read(address: number, count: number): Uint8Array {
    const copy = new Uint8Array(count);
    forEachPage(address, count, (page, offset, done, size) => {
      const start = this.frameOf(page) + offset;
      copy.set(this.bytes.subarray(start, start + size), done);
    });
    return copy;
  }

  write(address: number, source: Uint8Array): void {
    forEachPage(address, source.length, (page, offset, done, size) => {
      const start = this.writableFrameOf(page) + offset;
      this.bytes.set(source.subarray(done, done + size), start);
    });
  }

  /** The aligned 32-bit word at an address. */
  wordAt(address: number): number {
    return this.words[(this.frameOf(pageOf(address)) + (address & Page.OffsetMask)) >> 2];
  }

  /**
   * Moves the store into WebAssembly memory, which is too costly to make for every short run. Null
   * where the host refuses, as it does under a tight limit on address space.
   */
  share(): WebAssembly.Memory | null {
    try {
      if (!this.shared) this.moveToShared(this.bytes.length);
    } catch (error) {
      if (!(error instanceof RangeError)) throw error;
    }
    return this.shared;
  }

  /** Leaves the store to the next memory. This one must not be used again. */
  recycle(): void {
    if (this.shared || this.bytes.length > MAX_SPARE_BYTES) return;
    spare = this.bytes.fill(0, 0, this.used).buffer;
  }

  private commit(page: number): number {
    let frame = this.freeFrames.pop();
    if (frame === undefined) {
      if (this.used === this.bytes.length) this.grow();
      frame = this.used;
      this.used += Page.Bytes;
    }
    this.frames.set(page, frame);
    return frame;
  }

  private grow(): void {
    if (this.used === MAX_BYTES) {
      throw new ProgramError('The program wrote to more than 2 GiB of memory.');
    }
    // The host commits no page of the new store until it is touched, so large steps cost nothing.
    const size = Math.min(4 * this.used, MAX_BYTES);
    if (this.shared) this.moveToShared(size);
    else this.moveTo(new ArrayBuffer(size));
  }

  /** Growing in place would detach a buffer, after which V8 checks every typed array for that. */
  private moveToShared(size: number): void {
    this.shared = new WebAssembly.Memory({ initial: size / WASM_PAGE_BYTES });
    this.moveTo(this.shared.buffer);
  }

  private moveTo(buffer: ArrayBuffer): void {
    new Uint8Array(buffer).set(this.bytes.subarray(0, this.used));
    this.bytes = new Uint8Array(buffer);
    this.words = new Int32Array(buffer);
    this.view = new DataView(buffer);
  }
}

export const pageOf = (address: number) => Math.floor(address / Page.Bytes);

/** A 64-bit address given as two signed halves; exact up to 53 bits. */
export const addressOf = (low: number, high: number) => (high >>> 0) * 2 ** 32 + (low >>> 0);

function forEachPage(
  address: number,
  count: number,
  visit: (page: number, offset: number, done: number, size: number) => void,
): void {
  for (let done = 0; done < count; ) {
    const offset = (address + done) % Page.Bytes;
    const size = Math.min(count - done, Page.Bytes - offset);
    visit(pageOf(address + done), offset, done, size);
    done += size;
  }
}
