import type { Workload } from './workload.ts';

const quicksort: Workload = {
  name: 'quicksort',
  use: 'quick',
  source: () => `
    u32 items[800];

    void setup() { fill_random(items, 800, 0); }

    void insertion_sort(u32 *first, u32 *last) {
      for (u32 *next = first + 1; next <= last; next++) {
        u32 item = *next, *hole = next;
        for (; hole > first && hole[-1] > item; hole--) *hole = hole[-1];
        *hole = item;
      }
    }

    void sort(u32 *first, u32 *last) {
      while (last - first > 8) {
        u32 pivot = first[last - first >> 1], *low = first, *high = last;
        do {
          while (*low < pivot) low++;
          while (*high > pivot) high--;
          if (low > high) break;
          u32 item = *low;
          *low++ = *high;
          *high-- = item;
        } while (low <= high);
        sort(first, high);
        first = low;
      }
      insertion_sort(first, last);
    }

    u32 kernel() {
      sort(items, items + 799);
      return digest(items, 800, 3);
    }`,
};

const heapsort: Workload = {
  name: 'heapsort',
  use: 'validation',
  source: () => `
    u32 heap[400];

    void setup() { fill_random(heap, 400, 0); }

    void sift(u32 *items, int hole, int count, u32 item) {
      for (int child = 2 * hole + 1; child < count; child = 2 * hole + 1) {
        u32 *pair = items + child, larger = pair[0];
        if (child + 1 < count && pair[1] > larger) larger = pair[1], child++;
        if (larger <= item) break;
        items[hole] = larger;
        hole = child;
      }
      items[hole] = item;
    }

    u32 kernel() {
      for (int i = 199; i >= 0; i--) sift(heap, i, 400, heap[i]);
      for (int last = 399; last; last--) {
        u32 item = heap[last];
        heap[last] = heap[0];
        sift(heap, 0, last, item);
      }
      return digest(heap, 400, 3);
    }`,
};

const radixSort: Workload = {
  name: 'radix-sort',
  use: 'training',
  source(room) {
    const count = room.fit(1200, 10);
    return `
      u32 items[${count}], spare[${count}], starts[256];

      void setup() { fill_random(items, ${count}, 16); }

      void distribute(u32 *from, u32 *to, int shift) {
        u32 *end = from + ${count}, total = 0;
        for (u32 *p = from; p != end; p++) starts[*p >> shift & 255]++;
        for (u32 *p = starts, *last = p + 256; p != last; p++) {
          u32 size = *p;
          *p = total;
          total += size;
        }
        for (u32 *p = from; p != end; p++) {
          u32 item = *p, *start = starts + (item >> shift & 255), place = *start;
          *start = place + 1;
          to[place] = item;
        }
      }

      u32 kernel() {
        fill(starts, 256, 0);
        distribute(items, spare, 0);
        fill(starts, 256, 0);
        distribute(spare, items, 8);
        return digest(items, ${count}, 7);
      }`;
  },
};

export const SORTS = [quicksort, heapsort, radixSort];
