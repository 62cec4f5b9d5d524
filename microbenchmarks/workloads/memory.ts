import type { Workload } from './workload.ts';

// On a large platform a record takes whole cache lines, so that few instructions reach far.

const linkedList: Workload = {
  name: 'linked-list',
  use: 'quick',
  source(room) {
    const words = room.isLarge ? 16 : 4;
    const records = room.isLarge ? 4096 : room.fit(2048, 4 * words);
    return `
      u32 records[${records * words}];

      // A full-period congruential generator visits every record once.
      void setup() {
        for (int i = 0; i < ${records}; i++) {
          u32 *record = records + i * ${words};
          record[0] = (i * 173 + 571 & ${records - 1}) * ${words};
          record[1] = i;
        }
      }

      u32 kernel() {
        u32 sum = 0, *record = records;
        for (int i = ${room.isLarge ? 6000 : 2400}; i; i--) {
          sum = (sum << 1 | sum >> 31) ^ record[1];
          record = records + record[0];
        }
        return sum;
      }`;
  },
};

const tableScan: Workload = {
  name: 'table-scan',
  use: 'training',
  source(room) {
    const words = room.isLarge ? 32 : 4;
    const rows = room.isLarge ? 12288 : room.fit(3072, 4 * words);
    return `
      u32 rows[${rows * words}];

      void setup() {
        u32 price = 1;
        for (u32 *row = rows, *end = row + ${rows * words}; row != end; row += ${words})
          row[0] = price += 0x9e3779b1, row[2] = price >> 20;
      }

      u32 kernel() {
        u32 total = 0;
        for (u32 *row = rows, *end = row + ${rows * words}; row != end; row += ${words})
          if (row[0] > 0x10000000) total += row[2];
        return total;
      }`;
  },
};

const accounts: Workload = {
  name: 'accounts',
  use: 'training',
  source(room) {
    const words = room.isLarge ? 16 : 2;
    const count = room.isLarge ? 32768 : room.fit(8192, 4 * words);
    return `
      u32 balances[${count * words}];

      void setup() {
        for (u32 *p = balances, *end = p + ${count * words}; p != end; p += ${4 * words})
          p[0] = p[${words}] = p[${2 * words}] = p[${3 * words}] = 1000;
      }

      u32 kernel() {
        u32 x = 12345, sum = 0;
        for (int i = ${room.isLarge ? 3000 : 900}; i; i--) {
          x ^= x << 13; x ^= x >> 17; x ^= x << 5;
          u32 *payer = balances + (x & ${count - 1}) * ${words};
          u32 *payee = balances + (x >> 16 & ${count - 1}) * ${words};
          u32 amount = *payer >> 2;
          *payer -= amount;
          sum += *payee += amount;
        }
        return sum;
      }`;
  },
};

const sparseSet: Workload = {
  name: 'sparse-set',
  use: 'training',
  source(room) {
    const universe = room.fit(room.isLarge ? 2 ** 22 : 2 ** 15, 6);
    return `
      // The positions need no clearing, so loads reach memory that nothing has touched.
      u32 position[${universe}], members[1024];

      void setup() { fill(members, 1024, 0); }

      u32 kernel() {
        u32 count = 0;
        for (int i = 0; i < 1000; i++) {
          u32 key = (draw() >> 21) * 0x9e3779b1 >> ${32 - Math.log2(universe)};
          u32 guess = position[key] & 1023;
          if ((guess < count) & (members[guess] == key)) continue;
          position[key] = count;
          members[count++] = key;
        }
        return digest(members, count, 4);
      }`;
  },
};

const transpose: Workload = {
  name: 'transpose',
  use: 'validation',
  source(room) {
    const columns = 72;
    const rows = room.fit(room.isLarge ? 240 : 56, 8 * columns);
    return `
      u32 matrix[${rows * columns}], turned[${rows * columns}];

      void setup() {
        for (int i = 0; i < ${rows * columns}; i++) matrix[i] = i;
      }

      u32 kernel() {
        u32 *in = matrix;
        for (int row = 0; row < ${rows}; row++)
          for (u32 *out = turned + row, *end = in + ${columns}; in != end; out += ${rows}) *out = *in++;
        return digest(turned, ${rows * columns}, 5);
      }`;
  },
};

const frameBuffer: Workload = {
  name: 'frame-buffer',
  use: 'training',
  source(room) {
    const rows = room.fit(160, 200);
    return `
      u8 pixels[${rows * 200}];

      void setup() {}

      void paint(u8 *p, int count, int stride, int colour) {
        for (; count; count--, p += stride) *p = colour;
      }

      void copy(u8 *to, u8 *from, u8 *end) {
        while (from != end) *to++ = *from++;
      }

      u32 kernel() {
        u32 sum = 0;
        for (int i = 0; i < 48; i++) {
          u32 r = draw();
          u8 *corner = pixels + (r & 127), *line = corner + (r >> 16) * ${rows - 1} / 65536 * 200;
          paint(line, 64, 1, i);
          copy(line + 200, line, line + 64);
          paint(corner + 5, ${Math.floor(rows / 3)}, 600, r >> 8);
          sum = 3 * sum + line[5] + line[240];
        }
        return sum;
      }`;
  },
};

export const MEMORY = [linkedList, tableScan, accounts, sparseSet, transpose, frameBuffer];
