import type { Workload } from './workload.ts';

const binarySearch: Workload = {
  name: 'binary-search',
  use: 'quick',
  source(room) {
    const count = room.fit(6144, 4);
    return `
      u32 keys[${count}];

      void setup() {
        u32 key = 0;
        for (u32 *p = keys, *end = p + ${count}; p != end; p += 2, key += 5) p[0] = key, p[1] = key + 2;
      }

      int find(u32 *table, int count, u32 key) {
        int low = 0, high = count - 1;
        while (low <= high) {
          int middle = low + high >> 1;
          u32 found = table[middle];
          if (found == key) return middle;
          if (found < key) low = middle + 1;
          else high = middle - 1;
        }
        return -1;
      }

      u32 kernel() {
        u32 sum = 0;
        for (int i = 0; i < 320; i++) sum += find(keys, ${count}, (draw() >> 16) * ${count * 2.5} >> 16);
        return sum;
      }`;
  },
};

const trie: Workload = {
  name: 'trie',
  use: 'validation',
  source: () => `
    u8 text[2000], letter[512];
    s16 child[512], sibling[512], visits[512];
    int nodes = 1;

    void setup() {
      write_text(text, 2000);
      child[0] = visits[0] = 0;
    }

    int descend(int parent, int c) {
      for (int node = child[parent]; node; node = sibling[node])
        if (letter[node] == c) return node;
      int fresh = nodes++;
      letter[fresh] = c;
      child[fresh] = visits[fresh] = 0;
      sibling[fresh] = child[parent];
      return child[parent] = fresh;
    }

    u32 kernel() {
      u32 sum = 0;
      int node = 0;
      for (u8 *p = text, *end = p + 2000; p != end; p++) {
        if (*p != ' ') node = descend(node, *p);
        else sum += ++visits[node] * node, node = 0;
      }
      return sum;
    }`,
};

const queens: Workload = {
  name: 'queens',
  use: 'training',
  source: () => `
    u8 column[8], rising[16], falling[16];

    void setup() {
      for (int i = 0; i < 16; i++) column[i & 7] = rising[i] = falling[i] = 0;
    }

    u32 place(int row, u32 path) {
      if (row == 7) return path;
      u32 sum = 0;
      u8 *up = rising + row, *down = falling + (7 - row);
      for (int x = 0; x < 7; x++) {
        if (column[x] || up[x] || down[x]) continue;
        column[x] = up[x] = down[x] = 1;
        sum += place(row + 1, path << 3 | x);
        column[x] = up[x] = down[x] = 0;
      }
      return sum;
    }

    u32 kernel() { return place(0, 1); }`,
};

const editDistance: Workload = {
  name: 'edit-distance',
  use: 'training',
  source: () => `
    u8 text[128];
    int row[68];

    void setup() {
      write_text(text, 128);
      for (int i = 0; i < 68; i++) row[i] = i;
    }

    u32 kernel() {
      for (int i = 0; i < 48; i++) {
        int diagonal = row[0], left = row[0] = i + 1, c = text[i], *cell = row + 1;
        for (u8 *p = text + 64, *end = p + 64; p != end; p++) {
          int above = *cell, best = diagonal + (*p != c);
          if (above < best) best = above + 1;
          if (left < best) best = left + 1;
          *cell++ = left = best;
          diagonal = above;
        }
      }
      return digest((u32 *)row, 65, 1);
    }`,
};

export const SEARCHES = [binarySearch, trie, queens, editDistance];
