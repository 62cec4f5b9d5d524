import type { Workload } from './workload.ts';

const matrixProduct: Workload = {
  name: 'matrix-product',
  use: 'training',
  source: () => `
    u32 a[400], b[400], c[400];

    void setup() {
      fill_random(a, 400, 20);
      fill_random(b, 400, 20);
    }

    u32 kernel() {
      u32 *out = c;
      for (u32 *row = a, *last = a + 400; row != last; row += 20) {
        for (int column = 0; column < 20; column += 2) {
          u32 first = 0, second = 0;
          for (u32 *p = row, *q = b + column, *end = row + 20; p != end; p++, q += 20) {
            u32 factor = *p, x = q[0], y = q[1];
            first += factor * x;
            second += factor * y;
          }
          *out++ = first;
          *out++ = second;
        }
      }
      return digest(c, 400, 1);
    }`,
};

const fractions: Workload = {
  name: 'fractions',
  use: 'quick',
  source: () => `
    u32 numbers[240];

    void setup() { fill_random(numbers, 240, 10); }

    u32 common_divisor(u32 a, u32 b) {
      while (b) {
        u32 rest = a % b;
        a = b;
        b = rest;
      }
      return a;
    }

    u32 kernel() {
      u32 sum = 0;
      for (u32 *p = numbers, *end = p + 240; p != end; p += 2) {
        u32 divisor = common_divisor(p[0] + 1, p[1]);
        sum = 7 * sum + p[0] / divisor + p[1] / divisor;
      }
      return sum;
    }`,
};

const radixConversion: Workload = {
  name: 'radix-conversion',
  use: 'validation',
  source: () => `
    u32 numbers[160];
    u8 digits[32];

    void setup() { fill_random(numbers, 160, 1); }

    u8 *format(u32 value, u32 base, u8 *end) {
      do {
        int digit = value % base;
        *--end = digit < 10 ? '0' + digit : 'a' - 10 + digit;
      } while (value /= base);
      return end;
    }

    u32 kernel() {
      u32 sum = 0;
      for (int i = 0; i < 160; i++) {
        u8 *end = digits + 32;
        for (u8 *p = format(numbers[i] >> (i & 15), 7 + (i & 15), end); p != end; p++) sum = 33 * sum + *p;
      }
      return sum;
    }`,
};

const factorial: Workload = {
  name: 'factorial',
  use: 'training',
  source: () => `
    u32 limbs[128];

    void setup() { limbs[0] = 1; }

    u32 kernel() {
      u32 *end = limbs + 1;
      for (u32 factor = 2; factor < 190; factor++) {
        u32 carry = 0;
        for (u32 *limb = limbs; limb != end; limb++) {
          carry += *limb * factor;
          *limb = carry & 0xffff;
          carry >>= 16;
        }
        if (carry) *end++ = carry;
      }
      return digest(limbs, end - limbs, 1);
    }`,
};

const blur: Workload = {
  name: 'blur',
  use: 'training',
  source: () => `
    u32 image[480];
    u8 blurred[1920];

    void setup() { fill_random(image, 480, 0); }

    u32 kernel() {
      u32 sum = 0;
      for (int y = 1; y < 29; y++) {
        u8 *out = blurred + 64 * y;
        for (u8 *p = (u8 *)image + 64 * y + 1, *end = p + 62; p != end; p++) {
          int a = p[-65], b = p[-63], c = p[63], d = p[65];
          int north = p[-64], west = p[-1], east = p[1], south = p[64], centre = p[0];
          int value = a + b + (c + d) + 2 * (north + west + (east + south)) + 4 * centre >> 4;
          *++out = value;
          sum += value;
        }
      }
      return sum;
    }`,
};

export const NUMERIC = [matrixProduct, fractions, radixConversion, factorial, blur];
