import type { Workload } from './workload.ts';

const hashTable: Workload = {
  name: 'hash-table',
  use: 'training',
  source(room) {
    const slots = room.fit(1024, 8);
    return `
      u32 table[${2 * slots}];

      void setup() { fill(table, ${2 * slots}, 0); }

      u32 *slot_of(u32 key) {
        u32 index = (key * 0x85ebca6b >> 7) % ${slots - 3};
        for (;;) {
          u32 *slot = table + 2 * index, found = slot[0];
          if (found == key || !found) return slot;
          if (++index == ${slots - 3}) index = 0;
        }
      }

      u32 kernel() {
        u32 sum = 0;
        for (int i = 0; i < 900; i++) {
          u32 key = (draw() & ${slots - 1}) + 1, *slot = slot_of(key);
          slot[0] = key;
          sum += slot[1] += i;
        }
        return sum;
      }`;
  },
};

const crc: Workload = {
  name: 'crc32',
  use: 'training',
  source: () => `
    u32 table[256], message[900];

    void setup() { fill_random(message, 900, 0); }

    u32 kernel() {
      for (int byte = 0; byte < 256; byte++) {
        u32 remainder = byte;
        for (int bit = 8; bit; bit--) remainder = remainder >> 1 ^ -(remainder & 1) & 0xedb88320;
        table[byte] = remainder;
      }
      u32 crc = 0xffffffff;
      for (u8 *p = (u8 *)message, *end = p + 3600; p != end; p++) crc = table[(crc ^ *p) & 255] ^ crc >> 8;
      return ~crc;
    }`,
};

const chacha: Workload = {
  name: 'chacha',
  use: 'training',
  source: () => `
    u32 state[16];

    void setup() { fill_random(state, 16, 0); }

    void quarter_round(u32 *first, u32 *second, u32 *third, u32 *fourth) {
      u32 a = *first, b = *second, c = *third, d = *fourth;
      a += b; d ^= a; d = d << 16 | d >> 16;
      c += d; b ^= c; b = b << 12 | b >> 20;
      a += b; d ^= a; d = d << 8 | d >> 24;
      c += d; b ^= c; b = b << 7 | b >> 25;
      *first = a; *second = b; *third = c; *fourth = d;
    }

    u32 kernel() {
      u32 *a = state, *b = a + 4, *c = a + 8, *d = a + 12;
      for (int round = 0; round < 100; round++) {
        for (u32 *p = a; p != b; p++) quarter_round(p, p + 4, p + 8, p + 12);
        quarter_round(a, b + 1, c + 2, d + 3);
        quarter_round(a + 1, b + 2, c + 3, d);
        quarter_round(a + 2, b + 3, c, d + 1);
        quarter_round(a + 3, b, c + 1, d + 2);
      }
      return digest(state, 16, 1);
    }`,
};

const bloomFilter: Workload = {
  name: 'bloom-filter',
  use: 'validation',
  source(room) {
    const bytes = room.fit(32768, 1);
    return `
      u32 words[${bytes / 4}];

      void setup() { fill(words, ${bytes / 4}, 0); }

      int insert(u8 *bits, u32 key) {
        u32 hash = key * 0x9e3779b1, step = hash >> 15 | 1;
        int seen = 1;
        for (int i = 3; i; i--, hash += step) {
          u8 *byte = bits + (hash >> 8 & ${bytes - 1});
          int old = *byte, bit = 1 << (hash & 7);
          if (!(old & bit)) *byte = old | bit, seen = 0;
        }
        return seen;
      }

      u32 kernel() {
        u32 sum = 0;
        for (int i = 0; i < 600; i++) if (insert((u8 *)words, draw() >> 22)) sum += i;
        return sum;
      }`;
  },
};

export const HASHES = [hashTable, crc, chacha, bloomFilter];
