import type { Prefetcher, Prefetching, PrefetchSettings } from './prefetcher.ts';

const CONFIDENT = 2;
const CERTAIN = 3;

/** Follows the step between the addresses of each PC. */
export class Stride implements Prefetcher {
  private readonly pcs: Int32Array;
  private readonly addresses: Int32Array;
  private readonly strides: Int32Array;
  private readonly confidence: Uint8Array;

  constructor(
    private readonly cache: Prefetching,
    private readonly settings: PrefetchSettings,
  ) {
    this.pcs = new Int32Array(settings.entries);
    this.addresses = new Int32Array(settings.entries);
    this.strides = new Int32Array(settings.entries);
    this.confidence = new Uint8Array(settings.entries);
  }

  observe(address: number, pc: number, _wouldMiss: boolean, now: number): void {
    if (pc === 0) return;
    const entry = ((pc >>> 2) ^ (pc << 3)) & (this.settings.entries - 1);
    const previous = this.addresses[entry];
    const stride = (address - previous) | 0;
    this.addresses[entry] = address;
    if (this.pcs[entry] !== pc) {
      this.pcs[entry] = pc;
      this.strides[entry] = 0;
      this.confidence[entry] = 0;
    } else if (stride === 0) return;
    else if (stride !== this.strides[entry]) {
      if (this.confidence[entry] > 0) this.confidence[entry]--;
      else this.strides[entry] = stride;
    } else {
      if (this.confidence[entry] < CERTAIN) this.confidence[entry]++;
      const entersLine = (address ^ previous) >>> this.cache.lineShift !== 0;
      if (entersLine && this.confidence[entry] >= CONFIDENT) this.run(address, stride, now);
    }
  }

  private run(address: number, stride: number, now: number): void {
    const { distance, degree } = this.settings;
    const step = Math.sign(stride) * Math.max(Math.abs(stride), 1 << this.cache.lineShift);
    for (let ahead = distance; ahead < distance + degree; ahead++) {
      this.cache.prefetch((address + Math.imul(ahead, step)) | 0, now);
    }
  }
}
