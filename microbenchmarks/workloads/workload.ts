/** What a platform has room for. */
export interface Room {
  /** The most elements of this many bytes that fit, found by halving `wanted`. */
  fit(wanted: number, bytesEach: number): number;
  /** Whether there is memory enough to overflow the outer caches and the TLBs of a big core. */
  isLarge: boolean;
  textBytes: number;
}

export interface Workload {
  name: string;
  /** `validation` workloads never enter a fit; `quick` ones do, and make up the quick suite. */
  use: 'quick' | 'training' | 'validation';
  needsFloat?: boolean;
  /**
   * C that defines `void setup()` and `u32 kernel()`, which is timed and returns a checksum.
   * Arrays start with unknown contents.
   */
  source(room: Room): string;
}

/** Routines that every workload may call. */
export const LIBRARY = `
  u32 seed = 2463534242u;

  u32 draw() {
    u32 x = seed;
    x ^= x << 13; x ^= x >> 17; x ^= x << 5;
    return seed = x;
  }

  void fill_random(u32 *p, int count, int shift) {
    u32 x = seed, *end = p + count;
    do {
      x ^= x << 13; x ^= x >> 17; x ^= x << 5;
      *p++ = x >> shift;
    } while (p != end);
    seed = x;
  }

  // The count is a multiple of four.
  void fill(u32 *p, int count, u32 value) {
    for (u32 *end = p + count; p != end; p += 4) p[0] = p[1] = p[2] = p[3] = value;
  }

  u32 digest(u32 *p, int count, int stride) {
    u32 sum = 0;
    for (; count > 0; count -= stride, p += stride) sum = (sum << 5) - sum + *p;
    return sum;
  }

  // Words from a vocabulary of 64, some far commoner than others.
  void write_text(u8 *p, int count) {
    u8 *end = p + count;
    while (p < end) {
      u32 r = draw(), word = (r & (r >> 8 | r >> 16) & 63) + 1;
      for (u32 letters = word * 0x9e3779b1 >> (word & 15); letters && p < end; letters >>= 4)
        *p++ = 'a' + (letters & 15);
      if (p < end) *p++ = ' ';
    }
  }
`;
