import type { Workload } from './workload.ts';

const REALS = `
  // Uniform in [0, 1).
  void fill_reals(real *p, int count) {
    real scale = (real)1 / (real)65536;
    for (u32 x = count; count; count--) *p++ = (real)((x = x * 69069 + 1) >> 16) * scale;
  }

  u32 digest_reals(real *p, int count) {
    u32 sum = 0;
    for (real scale = (real)4096; count; count--) sum = 3 * sum + (int)(*p++ * scale);
    return sum;
  }`;

const sparseProduct: Workload = {
  name: 'sparse-product',
  use: 'training',
  needsFloat: true,
  source(room) {
    const rows = room.fit(room.isLarge ? 2048 : 512, 92);
    return `${REALS}
      real values[${6 * rows}], x[${rows}], y[${rows}];
      u32 columns[${6 * rows}], lengths[${rows}];

      void setup() {
        fill_reals(values, ${6 * rows});
        fill_reals(x, ${rows});
        fill_random(columns, ${6 * rows}, ${32 - Math.log2(rows)});
        fill_random(lengths, ${rows}, 29);
      }

      void multiply(real *in, real *out) {
        real *value = values;
        u32 *column = columns;
        for (int row = 0; row < ${rows}; row++) {
          real sum = (real)0;
          for (u32 *end = column + lengths[row] + 1; column != end;) sum = fma(*value++, in[*column++], sum);
          out[row] = sum;
        }
      }

      u32 kernel() {
        multiply(x, y);
        ${room.isLarge ? '' : 'multiply(y, x);'}
        return digest_reals(${room.isLarge ? 'y' : 'x'}, 64);
      }`;
  },
};

const cholesky: Workload = {
  name: 'cholesky',
  use: 'training',
  needsFloat: true,
  source: () => `${REALS}
    real matrix[900];

    void setup() {
      fill_reals(matrix, 900);
      for (int i = 0; i < 900; i += 31) matrix[i] += (real)30;
    }

    u32 kernel() {
      for (int i = 0; i < 30; i++) {
        real *row = matrix + 30 * i, *other = matrix;
        for (int j = 0; j <= i; j++, other += 30) {
          real sum = (real)0;
          for (real *p = row, *q = other, *end = row + j; p != end;) sum = fma(*p++, *q++, sum);
          if (j < i) row[j] = (row[j] - sum) / other[j];
          else row[j] = sqrt(row[j] - sum);
        }
      }
      return digest_reals(matrix + 870, 30);
    }`,
};

const nBody: Workload = {
  name: 'n-body',
  use: 'validation',
  needsFloat: true,
  source: () => `${REALS}
    // Each body has a position, a velocity and a mass.
    real bodies[140];

    void setup() { fill_reals(bodies, 140); }

    u32 kernel() {
      real step = (real)1 / (real)256, *end = bodies + 140;
      for (int round = 0; round < 3; round++) {
        for (real *a = bodies; a != end; a += 7) {
          real u = a[3], v = a[4], w = a[5];
          for (real *b = bodies; b != end; b += 7) {
            real x = b[0] - a[0], y = b[1] - a[1], z = b[2] - a[2];
            real square = fma(x, x, fma(y, y, fma(z, z, step)));
            real pull = step * b[6] / (square * sqrt(square));
            u = fma(x, pull, u); v = fma(y, pull, v); w = fma(z, pull, w);
          }
          a[3] = u; a[4] = v; a[5] = w;
          a[0] = fma(u, step, a[0]); a[1] = fma(v, step, a[1]); a[2] = fma(w, step, a[2]);
        }
      }
      return digest_reals(bodies, 140);
    }`,
};

const heat: Workload = {
  name: 'heat',
  use: 'training',
  needsFloat: true,
  source: () => `${REALS}
    real plate[600], next[600];

    void setup() {
      fill_reals(plate, 600);
      fill_reals(next, 600);
    }

    void relax(real *in, real *out) {
      real fifth = (real)1 / (real)5;
      for (int y = 1; y < 19; y++) {
        for (real *p = in + 30 * y + 1, *q = out + 30 * y + 1, *end = p + 28; p != end; p++)
          *q++ = (p[-30] + p[30] + (p[-1] + p[1]) + p[0]) * fifth;
      }
    }

    u32 kernel() {
      for (int round = 0; round < 3; round++) relax(plate, next), relax(next, plate);
      return digest_reals(plate + 270, 60);
    }`,
};

export const FLOATING_POINT = [sparseProduct, cholesky, nBody, heat];
